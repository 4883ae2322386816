// The `.d.ts` of a generated module. It names no library's types, since a host without Wasm may not declare them.

import { generate } from 'astring';
import { type IrModule, signatureOfFunction } from '../../ir/module.ts';
import { type AddressType, type Export, isRefType, type Signature, type ValueType } from '../../ir/types.ts';
import * as js from './estree.ts';

const OBJECT_TYPES = `export interface Memory<Size = number> {
  readonly buffer: ArrayBuffer;
  grow(pages: Size): Size;
}

export interface Table<Element, Size = number> {
  readonly length: Size;
  get(index: Size): Element;
  set(index: Size, value?: Element): void;
  grow(count: Size, value?: Element): Size;
}

export interface Global<Value> {
  value: Value;
  valueOf(): Value;
}
`;

function quoteString(text: string): string {
  return generate(js.string(text));
}

/** A type that cannot pass to or from JavaScript is `never`. */
function spellValue(type: ValueType, module: IrModule): string {
  if (!isRefType(type)) return { i32: 'number', i64: 'bigint', f32: 'number', f64: 'number', v128: 'never' }[type];
  const kind = typeof type.heap === 'number' ? module.types[type.heap].composite.kind : type.heap;
  if (kind === 'exn' || kind === 'noexn') return 'never';
  if (kind === 'func') return type.nullable ? 'Function | null' : 'Function';
  return 'unknown';
}

function spellSignature({ params, results }: Signature, module: IrModule): string {
  const parameters = params.map((type, index) => `p${index}: ${spellValue(type, module)}`);
  const returned = results.map((type) => spellValue(type, module));
  return `(${parameters.join(', ')}) => ${returned.length > 1 ? `[${returned.join(', ')}]` : (returned[0] ?? 'void')}`;
}

function spellSize(address: AddressType): string {
  return address === 'i64' ? 'bigint' : 'number';
}

function spellExternal({ kind, index }: Export, module: IrModule, isImport: boolean): string {
  switch (kind) {
    case 'function':
      return spellSignature(signatureOfFunction(module, index), module);
    case 'memory':
      return `Memory<${spellSize(module.memories[index].address)}>`;
    case 'table':
      return `Table<${spellValue(module.tables[index].element, module)}, ${spellSize(module.tables[index].address)}>`;
    case 'global': {
      const value = spellValue(module.globals[index].type, module);
      if (module.globals[index].mutable) return `Global<${value}>`;
      return isImport ? `Global<${value}> | ${value}` : `Readonly<Global<${value}>>`;
    }
    case 'tag':
      return 'object';
  }
}

function declareImports(module: IrModule): string {
  const namespaces = new Map<string, Map<string, Set<string>>>();
  for (const entry of module.imports) {
    const members = namespaces.get(entry.module) ?? new Map<string, Set<string>>();
    // One name may be imported several times, with different types.
    members.set(entry.name, (members.get(entry.name) ?? new Set<string>()).add(spellExternal(entry, module, true)));
    namespaces.set(entry.module, members);
  }
  const lines = [...namespaces].flatMap(([namespace, members]) => [
    `  ${quoteString(namespace)}: {`,
    ...[...members].map(([name, types]) => {
      const parts = types.size === 1 ? [...types] : [...types].map((type) => `(${type})`);
      return `    ${quoteString(name)}: ${parts.join(' & ')};`;
    }),
    '  };',
  ]);
  return ['export interface Imports {', ...lines, '}', ''].join('\n');
}

function declareExports(module: IrModule): string {
  const lines = module.exports.map(
    (entry) => `  readonly ${quoteString(entry.name)}: ${spellExternal(entry, module, false)};`,
  );
  return ['export interface Exports {', ...lines, '}', ''].join('\n');
}

/** `globalName` is for a script that defines a global and exports nothing. */
export function writeDeclarations(module: IrModule, globalName: string | undefined): string {
  const parameter = `imports${module.imports.length === 0 ? '?' : ''}: Imports`;
  const ofLoader = module.loader?.declareExports?.();
  const types = module.loader ? (ofLoader ?? []) : [OBJECT_TYPES, declareImports(module), declareExports(module)];
  const signature = module.loader
    ? `(host?: object): { exports: ${ofLoader === undefined ? 'Record<string, unknown>' : 'Exports'} }`
    : `(${parameter}): { exports: Exports }`;
  const entry =
    globalName === undefined
      ? `export function instantiate${signature};\n`
      : `declare global {\n  var ${globalName}: { instantiate${signature} };\n}\n\nexport {};\n`;
  return [types, entry].flat().join('\n');
}
