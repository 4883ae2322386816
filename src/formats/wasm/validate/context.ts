// What validation knows of the module, with a check on every index.

import { Subtyping } from '../../../ir/subtyping.ts';
import {
  type CompositeType,
  type FieldType,
  type FuncType,
  type HeapType,
  isRefType,
  type StorageType,
  typeToString,
} from '../../../ir/types.ts';
import { InputError } from '../../../support/errors.ts';
import { InstructionCursor } from '../decode/cursor.ts';
import type { ElementSegment, Global, Memory, Table, WasmModule } from '../module.ts';
import { signatureAt } from '../signatures.ts';

export class Context {
  readonly module: WasmModule;
  readonly subtyping: Subtyping;
  readonly cursor = new InstructionCursor();
  /** The functions that are mentioned outside function bodies. Only these may be named by `ref.func` inside one. */
  readonly declaredFunctions = new Set<number>();
  /** How many types and globals may be named; a definition sees only those before it. */
  visibleTypes = 0;
  visibleGlobals = 0;

  constructor(module: WasmModule) {
    this.module = module;
    this.subtyping = new Subtyping(module.types);
  }

  /** Blames later errors on a declaration, until the cursor moves to an instruction. */
  at({ offset }: { readonly offset?: number }): void {
    this.cursor.offset = offset ?? 0;
  }

  fail(reason: string): never {
    throw new InputError('invalid', reason, { offset: this.cursor.offset });
  }

  malformed(reason: string): never {
    throw new InputError('malformed', reason, { offset: this.cursor.offset });
  }

  checkHeapType(heap: HeapType): void {
    if (typeof heap === 'number' && heap >= this.visibleTypes) this.fail(`unknown type ${heap}`);
  }

  checkType(type: StorageType): void {
    if (isRefType(type)) this.checkHeapType(type.heap);
  }

  checkSubtype(actual: StorageType, expected: StorageType): void {
    if (this.subtyping.isSubtype(actual, expected)) return;
    this.fail(`type mismatch: expected ${typeToString(expected)}, found ${typeToString(actual)}`);
  }

  funcType(index: number): FuncType {
    const type = this.composite(index);
    return type.kind === 'func' ? type : this.fail(`type mismatch: type ${index} is not a function type`);
  }

  structFields(index: number): readonly FieldType[] {
    const type = this.composite(index);
    return type.kind === 'struct' ? type.fields : this.fail(`type mismatch: type ${index} is not a struct type`);
  }

  arrayElement(index: number): FieldType {
    const type = this.composite(index);
    return type.kind === 'array' ? type.element : this.fail(`type mismatch: type ${index} is not an array type`);
  }

  typeIndexOfFunction(index: number): number {
    return (this.module.functions[index] ?? this.fail(`unknown function ${index}`)).typeIndex;
  }

  function(index: number): FuncType {
    return signatureAt(this.module, this.typeIndexOfFunction(index));
  }

  tag(index: number): FuncType {
    return signatureAt(this.module, (this.module.tags[index] ?? this.fail(`unknown tag ${index}`)).typeIndex);
  }

  global(index: number): Global {
    return index < this.visibleGlobals ? this.module.globals[index] : this.fail(`unknown global ${index}`);
  }

  table(index: number): Table {
    return this.module.tables[index] ?? this.fail(`unknown table ${index}`);
  }

  memory(index: number): Memory {
    return this.module.memories[index] ?? this.fail(`unknown memory ${index}`);
  }

  element(index: number): ElementSegment {
    return this.module.elements[index] ?? this.fail(`unknown elem segment ${index}`);
  }

  checkData(index: number): void {
    if (!this.module.hasDataCount) this.malformed('data count section required');
    if (index >= this.module.data.length) this.fail(`unknown data segment ${index}`);
  }

  private composite(index: number): CompositeType {
    this.checkHeapType(index);
    return this.module.types[index].composite;
  }
}
