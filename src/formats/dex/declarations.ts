// The TypeScript types of a compiled module's exports: what runtime/dex/handles.ts makes of each class. A name from the
// input is only ever written as a string.

import type { ClassDescription, FieldDescription, MethodDescription } from '../../../runtime/dex/description.ts';
import { ACCESS_BRIDGE, ACCESS_STATIC, javaNameOf, splitDescriptor } from '../../../runtime/dex/descriptors.ts';
import { letterOfBox } from '../../../runtime/dex/lang/boxes.ts';
import { STRING } from './model.ts';

// biome-ignore format: a short table
const TYPED_ARRAYS: Readonly<Record<string, string>> = {
  B: 'Uint8Array', C: 'Uint16Array', S: 'Int16Array', I: 'Int32Array', J: 'BigInt64Array', F: 'Float32Array',
  D: 'Float64Array',
};

const PRIMITIVES: Readonly<Record<string, string>> = { V: 'void', Z: 'boolean', C: 'string', J: 'bigint' };

/** Old parsers end a string at the two separators that JSON leaves as they are. */
function quote(text: string): string {
  return JSON.stringify(text).replace(/[\u2028\u2029]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16)}`);
}

class DeclarationWriter {
  /** The name of the type of each class's objects. */
  private readonly objectTypes: ReadonlyMap<string, string>;

  constructor(classes: readonly ClassDescription[]) {
    this.objectTypes = new Map(classes.map(({ name }, index) => [name, `Object${index}`]));
  }

  objectType({ name, parent, interfaces, fields, methods }: ClassDescription): string {
    const own = methods.filter(([method, , flags]) => !(flags & ACCESS_STATIC) && method !== '<init>');
    const bases = [parent, ...interfaces].flatMap((base) => this.objectTypes.get(base) ?? []);
    return `type ${this.objectTypes.get(name)} = ${[this.members(fields, own, [], ''), ...bases].join(' & ')};`;
  }

  classType({ name, statics, methods }: ClassDescription): string {
    const own = methods.filter(([method, , flags]) => flags & ACCESS_STATIC && method !== '<clinit>');
    const constructors = methods
      .filter(([method]) => method === '<init>')
      .flatMap(([method, descriptor]) => {
        const signature = `${this.parameters(descriptor)}: ${this.objectTypes.get(name)}`;
        return [`new ${signature}`, quote(method + descriptor) + signature];
      });
    return `  readonly ${quote(javaNameOf(name))}: ${this.members(statics, own, constructors, '  ')};`;
  }

  /** A method hides a field of the same name, and a field hides an earlier one. */
  private members(
    fields: readonly FieldDescription[],
    methods: readonly MethodDescription[],
    others: readonly string[],
    indent: string,
  ): string {
    const fieldTypes = new Map(fields.map(([name, type]) => [name, type]));
    for (const [name] of methods) fieldTypes.delete(name);
    const signatures = methods.flatMap(([name, descriptor, flags]) => {
      const signature = `${this.parameters(descriptor)}: ${this.result(splitDescriptor(descriptor).result)}`;
      return flags & ACCESS_BRIDGE ? [] : [name, name + descriptor].map((key) => quote(key) + signature);
    });
    const properties = Array.from(fieldTypes, ([name, type]) => `${quote(name)}: ${this.result(type)}`);
    return ['{', ...[...others, ...properties, ...signatures].map((line) => `  ${line};`), '}'].join(`\n${indent}`);
  }

  private parameters(descriptor: string): string {
    const { params } = splitDescriptor(descriptor);
    return `(${params.map((type, index) => `p${index}: ${this.argument(type)}`).join(', ')})`;
  }

  private argument(type: string): string {
    if (type === 'J' || type === 'C') return `${PRIMITIVES[type]} | number`;
    if (type[0] !== '[') return this.result(type);
    const typed = type === '[B' ? ['Uint8Array', 'Int8Array'] : (TYPED_ARRAYS[type.slice(1)] ?? []);
    return [typed, `(${this.argument(type.slice(1))})[]`, 'null'].flat().join(' | ');
  }

  private result(type: string): string {
    if (type.length === 1) return PRIMITIVES[type] ?? 'number';
    if (type[0] === '[') return `${TYPED_ARRAYS[type.slice(1)] ?? `(${this.result(type.slice(1))})[]`} | null`;
    const letter = letterOfBox(type);
    const known = type === STRING ? 'string' : (this.objectTypes.get(type) ?? (letter && this.result(letter)));
    return known === undefined ? 'unknown' : `${known} | null`;
  }
}

export function declareClasses(classes: readonly ClassDescription[]): string {
  const writer = new DeclarationWriter(classes);
  const exports = ['export interface Exports {', ...classes.map((each) => writer.classType(each)), '}'].join('\n');
  return `${[...classes.map((each) => writer.objectType(each)), exports].join('\n\n')}\n`;
}
