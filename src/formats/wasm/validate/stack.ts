// The operand and control stacks of the validation algorithm in the specification's appendix.

import { isRefType, type RefType, type Signature, typeToString, type ValueType } from '../../../ir/types.ts';
import type { Context } from './context.ts';

/** Unreachable code may pop operands that were never pushed. They match any type, or any reference type. */
export type Operand = ValueType | 'unknown' | 'unknown reference';

export type FrameKind = 'block' | 'loop' | 'if' | 'else' | 'try' | 'catch' | 'catch_all';

export interface Frame {
  readonly kind: FrameKind;
  readonly signature: Signature;
  /** The height of the operand stack below the block. */
  readonly floor: number;
  /** How many locals without a default had been set before the block. */
  readonly localsSet: number;
  unreachable: boolean;
}

/** An error message shows no more than this many operands. */
const MAX_SHOWN = 8;

export function listTypes(types: readonly Operand[]): string {
  const shown = types.slice(-MAX_SHOWN).map((type) => (typeof type === 'string' ? type : typeToString(type)));
  return `[${types.length > MAX_SHOWN ? '… ' : ''}${shown.join(' ')}]`;
}

export class TypeStack {
  readonly frames: Frame[] = [];
  private readonly context: Context;
  /** Entries from `height` up are stale; the array never shrinks. */
  private readonly operands: Operand[] = ['unknown'];
  private height = 0;
  /** A copy of the innermost frame's. */
  private floor = 0;

  constructor(context: Context) {
    this.context = context;
  }

  get frame(): Frame {
    return this.frames[this.frames.length - 1];
  }

  push(type: Operand): void {
    this.operands[this.height++] = type;
  }

  pushAll(types: readonly ValueType[]): void {
    for (let i = 0; i < types.length; i++) this.operands[this.height++] = types[i];
  }

  pop(expected: ValueType): void {
    if (this.height > this.floor && this.operands[this.height - 1] === expected) this.height--;
    else this.popSubtypes([expected]);
  }

  popAll(expected: readonly ValueType[]): void {
    const base = this.height - expected.length;
    let isSame = base >= this.floor;
    for (let i = 0; isSame && i < expected.length; i++) isSame = this.operands[base + i] === expected[i];
    if (isSame) this.height = base;
    else this.popSubtypes(expected);
  }

  popAny(): Operand {
    if (this.height > this.floor) return this.operands[--this.height];
    if (this.frame.unreachable) return 'unknown';
    this.context.fail('type mismatch: instruction requires an operand but stack has []');
  }

  /** Gives `undefined` for an operand of unknown type. */
  popReference(): RefType | undefined {
    const type = this.popAny();
    if (type === 'unknown' || type === 'unknown reference') return undefined;
    if (isRefType(type)) return type;
    this.context.fail(`type mismatch: instruction requires a reference but stack has [${type}]`);
  }

  pushNonNull(type: RefType | undefined): void {
    this.push(type === undefined ? 'unknown reference' : { nullable: false, heap: type.heap });
  }

  /** Checks the topmost operands, and leaves them. */
  expect(expected: readonly ValueType[]): void {
    const base = this.height - expected.length;
    let fits = base >= this.floor || this.frame.unreachable;
    for (let i = Math.max(0, this.floor - base); fits && i < expected.length; i++) {
      fits = this.matches(this.operands[base + i], expected[i]);
    }
    if (!fits) this.mismatch('instruction', expected, Math.max(base, this.floor));
  }

  /** Opens a block whose parameters have been popped, and pushes `operands` inside it. */
  enter(kind: FrameKind, signature: Signature, operands: readonly ValueType[], localsSet: number): void {
    this.floor = this.height;
    this.frames.push({ kind, signature, floor: this.height, localsSet, unreachable: false });
    this.pushAll(operands);
  }

  /** Closes the innermost block, and pops its results. */
  leave(): Frame {
    const frame = this.frame;
    const { results } = frame.signature;
    if (this.height - results.length > this.floor) this.mismatch('block', results, this.floor);
    this.popAll(results);
    this.frames.pop();
    this.floor = this.frames.length > 0 ? this.frame.floor : 0;
    return frame;
  }

  /** What follows, up to the end of the block, is never run. */
  markUnreachable(): void {
    this.height = this.floor;
    this.frame.unreachable = true;
  }

  label(depth: number): Frame {
    if (depth >= this.frames.length) this.context.fail(`unknown label ${depth}`);
    return this.frames[this.frames.length - 1 - depth];
  }

  /** What a branch to the label carries. */
  labelTypes(depth: number): readonly ValueType[] {
    const { kind, signature } = this.label(depth);
    return kind === 'loop' ? signature.params : signature.results;
  }

  private popSubtypes(expected: readonly ValueType[]): void {
    this.expect(expected);
    this.height = Math.max(this.height - expected.length, this.floor);
  }

  private matches(actual: Operand, expected: ValueType): boolean {
    if (actual === 'unknown') return true;
    return actual === 'unknown reference' ? isRefType(expected) : this.context.subtyping.isSubtype(actual, expected);
  }

  private mismatch(subject: string, expected: readonly ValueType[], from: number): never {
    const found = this.operands.slice(from, this.height);
    this.context.fail(`type mismatch: ${subject} requires ${listTypes(expected)} but stack has ${listTypes(found)}`);
  }
}
