// Prints what fields and instructions both mention: indices and types.

import {
  type CompositeType,
  type FieldType,
  type HeapType,
  isRefType,
  type Signature,
  type StorageType,
  type TypeDefinition,
} from '../../../../ir/types.ts';
import type { Names } from '../../../../wasm-binary/module-image.ts';
import type { WasmModule } from '../../module.ts';
import { REFERENCE_SHORTHANDS } from '../vocabulary.ts';
import { Identifiers } from './identifiers.ts';

type Space = 'type' | 'function' | 'table' | 'memory' | 'global' | 'tag' | 'element' | 'data';

const SHORTHANDS = new Map<HeapType, string>([...REFERENCE_SHORTHANDS].map(([keyword, heap]) => [heap, keyword]));

export const NO_IDENTIFIERS = new Identifiers(undefined, 0);

/** Joins the words that are there. */
export function words(...parts: (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}

export class PrintContext {
  readonly module: WasmModule;
  readonly names: Names;
  readonly ids: Record<Space, Identifiers>;
  private readonly fieldIds = new Map<number, Identifiers>();

  constructor(module: WasmModule, names: Names) {
    this.module = module;
    this.names = names;
    this.ids = {
      type: new Identifiers(names.types, module.types.length),
      function: new Identifiers(names.functions, module.functions.length),
      table: new Identifiers(names.tables, module.tables.length),
      memory: new Identifiers(names.memories, module.memories.length),
      global: new Identifiers(names.globals, module.globals.length),
      tag: new Identifiers(names.tags, module.tags.length),
      element: new Identifiers(names.elements, module.elements.length),
      data: new Identifiers(names.data, module.data.length),
    };
    for (const [type, fieldNames] of names.fields ?? []) {
      const composite = module.types[type]?.composite;
      if (composite?.kind === 'struct') this.fieldIds.set(type, new Identifiers(fieldNames, composite.fields.length));
    }
  }

  fieldsOf(type: number): Identifiers {
    return this.fieldIds.get(type) ?? NO_IDENTIFIERS;
  }

  /** The module need not be valid, so the index may name no signature. */
  signatureAt(index: number): Signature | undefined {
    const composite = this.module.types[index]?.composite;
    return composite?.kind === 'func' ? composite : undefined;
  }

  heapType(heap: HeapType): string {
    return typeof heap === 'number' ? this.ids.type.use(heap) : heap;
  }

  type(type: StorageType): string {
    if (!isRefType(type)) return type;
    if (!type.nullable) return `(ref ${this.heapType(type.heap)})`;
    return SHORTHANDS.get(type.heap) ?? `(ref null ${this.heapType(type.heap)})`;
  }

  mutableType({ type, mutable }: FieldType): string {
    return mutable ? `(mut ${this.type(type)})` : this.type(type);
  }

  /** Lists such as `(param i32 i32) (param $x i64)`. `first` is the index of the first type in `ids`. */
  declarations(keyword: string, types: readonly string[], ids: Identifiers = NO_IDENTIFIERS, first = 0): string[] {
    const lists: string[][] = [];
    for (const [position, type] of types.entries()) {
      const index = first + position;
      if (ids.has(index)) lists.push([ids.binding(index), type]);
      else if (position === 0 || ids.has(index - 1)) lists.push([type]);
      else lists[lists.length - 1].push(type);
    }
    return lists.map((list) => `(${keyword} ${list.join(' ')})`);
  }

  signature({ params, results }: Signature, locals?: Identifiers): string {
    const print = (type: StorageType): string => this.type(type);
    return [
      ...this.declarations('param', params.map(print), locals),
      ...this.declarations('result', results.map(print)),
    ].join(' ');
  }

  typeUse(index: number, locals?: Identifiers): string {
    const signature = this.signatureAt(index);
    return words(`(type ${this.ids.type.use(index)})`, signature && this.signature(signature, locals));
  }

  typeDefinition({ composite, final, supertype }: TypeDefinition, index: number): string {
    const shape = this.compositeType(composite, index);
    const parent = supertype !== undefined && this.ids.type.use(supertype);
    const described = final && !parent ? shape : `(${words('sub', final && 'final', parent, shape)})`;
    return `(type ${this.ids.type.binding(index)} ${described})`;
  }

  private compositeType(composite: CompositeType, index: number): string {
    if (composite.kind === 'func') return `(${words('func', this.signature(composite))})`;
    if (composite.kind === 'array') return `(array ${this.mutableType(composite.element)})`;
    const fields = composite.fields.map((field) => this.mutableType(field));
    return `(${words('struct', this.declarations('field', fields, this.fieldsOf(index)).join(' '))})`;
  }
}
