// What a dex file holds, with every index replaced by what it names. A type is its descriptor, such as `[I`.

import type { Opcode } from './opcodes.ts';

export interface Prototype {
  readonly params: readonly string[];
  readonly result: string;
}

export interface FieldRef {
  readonly owner: string;
  readonly name: string;
  readonly type: string;
}

export interface MethodRef extends Prototype {
  readonly owner: string;
  readonly name: string;
}

export type InvokeStyle = 'virtual' | 'super' | 'direct' | 'static' | 'interface';

export type MethodHandle =
  | { readonly action: 'sput' | 'sget' | 'iput' | 'iget'; readonly field: FieldRef }
  | { readonly action: Exclude<InvokeStyle, 'super'> | 'new'; readonly method: MethodRef };

export interface Annotation {
  readonly type: string;
  readonly elements: ReadonlyMap<string, EncodedValue>;
}

export type EncodedValue =
  | { readonly kind: 'number'; readonly type: string; readonly value: number }
  | { readonly kind: 'long'; readonly value: bigint }
  | { readonly kind: 'string' | 'type'; readonly value: string }
  | { readonly kind: 'prototype'; readonly value: Prototype }
  | { readonly kind: 'handle'; readonly value: MethodHandle }
  | { readonly kind: 'field'; readonly value: FieldRef }
  | { readonly kind: 'method'; readonly value: MethodRef }
  | { readonly kind: 'array'; readonly value: readonly EncodedValue[] }
  | { readonly kind: 'annotation'; readonly value: Annotation }
  | { readonly kind: 'null' };

export interface CallSite extends Prototype {
  readonly bootstrap: MethodHandle;
  readonly name: string;
  readonly extras: readonly EncodedValue[];
}

export interface SwitchCase {
  readonly key: number;
  readonly target: number;
}

export interface ArrayData {
  readonly width: number;
  readonly bytes: Uint8Array;
}

/** What an instruction's index or payload stands for. Its opcode says which field it has. */
export interface Operands {
  readonly string: string;
  readonly type: string;
  readonly field: FieldRef;
  readonly method: MethodRef;
  readonly prototype: Prototype;
  readonly handle: MethodHandle;
  readonly site: CallSite;
  readonly cases: readonly SwitchCase[];
  readonly data: ArrayData;
  readonly wide: bigint;
}

/** The two-address form of an operation is decoded as the full one, with `b` equal to `a`. */
export interface Instruction {
  readonly opcode: Opcode;
  /** In 16-bit units from the start of the method. */
  readonly address: number;
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly literal: number;
  /** The index of the instruction that a branch leads to. */
  readonly target: number;
  /** The arguments of a call or of `filled-new-array`. */
  readonly registers: readonly number[];
  readonly operands: Operands;
}

export interface Catch {
  /** Absent for one that catches everything. */
  readonly type: string | undefined;
  readonly target: number;
}

export interface Code {
  readonly registerCount: number;
  readonly instructions: readonly Instruction[];
  /** For each instruction, its handlers in order. Instructions with the same handlers share one list. */
  readonly catches: readonly (readonly Catch[] | undefined)[];
  /** Where the first instruction is in its file. Absent for code that the linker made. */
  readonly offset?: number;
  /** Pairs of an address and the source line that starts there, in order. */
  readLines?(): [address: number, line: number][];
}

export interface Field extends FieldRef {
  readonly flags: number;
  readonly value?: EncodedValue;
}

export interface Method extends MethodRef {
  readonly flags: number;
  /** Throws an `InputError` if the code is malformed. Absent for an abstract or native method. */
  readonly readCode?: () => Code;
}

export interface ClassDefinition {
  readonly name: string;
  readonly flags: number;
  readonly parent: string | undefined;
  readonly interfaces: readonly string[];
  readonly sourceFile?: string;
  readonly annotations: readonly Annotation[];
  readonly fields: readonly Field[];
  readonly methods: readonly Method[];
}

export const OBJECT = 'Ljava/lang/Object;';
export const STRING = 'Ljava/lang/String;';

export function isWide(type: string): boolean {
  return type === 'J' || type === 'D';
}

export function isReference(type: string): boolean {
  return type.length > 1;
}

export function widthOf(type: string): number {
  return isWide(type) ? 2 : 1;
}

export function descriptorOf({ params, result }: Prototype): string {
  return `(${params.join('')})${result}`;
}

/** As smali spells it. */
export function spellMethod(method: MethodRef): string {
  return `${method.owner}->${method.name}${descriptorOf(method)}`;
}

export function spellField({ owner, name, type }: FieldRef): string {
  return `${owner}->${name}:${type}`;
}

/** The types of a call's arguments, with any receiver first. */
export function argumentTypes({ owner, params }: MethodRef, isStatic: boolean): readonly string[] {
  return isStatic ? params : [owner, ...params];
}

/** What any kind of call takes, with its receiver, and gives. */
export function callSignatureOf({ opcode, operands }: Instruction): Prototype {
  if (opcode.kind === 'invoke-custom') return operands.site;
  const { method, prototype = method } = operands;
  return {
    params: opcode.variant === 'static' ? prototype.params : [method.owner, ...prototype.params],
    result: prototype.result,
  };
}
