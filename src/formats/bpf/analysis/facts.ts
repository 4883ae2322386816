// What is known of a value: that it is some base plus an offset in a range. Unlike Linux's verifier, the analysis never
// refuses a program. What it cannot prove is checked at run time.

import type { BpfRegion } from '../../../../runtime/bpf/address-space.ts';
import {
  BPF_FRAME_SIZE,
  BPF_LOWEST_ADDRESS,
  BPF_MAX_INPUT_LENGTH,
  BPF_MEMORY_LIMIT,
} from '../../../../runtime/bpf/layout.ts';
import { ANY, add, between, constantOf, exactly, type Range, union, widen } from './range.ts';

export type Base =
  /** Zero, so the offset is the value itself. */
  | { readonly kind: 'number' }
  /** The function's own r10, and that of some function that is waiting for it. */
  | { readonly kind: 'frame' | 'callerFrame' }
  /** Anything at all, and perhaps made from the function's own r10. No other base but `frame` is. */
  | { readonly kind: 'obscure' }
  /** The start of the input. */
  | { readonly kind: 'input' }
  | { readonly kind: 'region'; readonly region: BpfRegion }
  /** What a lookup gave: the start of a value of at least this size, or perhaps zero. */
  | { readonly kind: 'value'; readonly size: number; readonly nullable: boolean };

/** The offsets of facts with one anchor are known distances apart, so what is learnt of one holds for them all. */
export interface Anchor {
  /** The place of the instruction that made it, or negative if it was made where paths meet. */
  readonly id: number;
  readonly distance: number;
}

export interface Fact {
  readonly base: Base;
  readonly offset: Range;
  /** The offset plus this does not exceed the length of the input. */
  readonly room?: number;
  readonly anchor?: Anchor;
}

const NUMBER: Base = { kind: 'number' };

export function numberIn(offset: Range): Fact {
  return { base: NUMBER, offset };
}

export const ZERO: Fact = numberIn(exactly(0n));
export const UNKNOWN: Fact = numberIn(ANY);
export const OBSCURE: Fact = { base: { kind: 'obscure' }, offset: ANY };
export const FRAME_TOP: Fact = { base: { kind: 'frame' }, offset: ZERO.offset };
export const INPUT_START: Fact = { base: { kind: 'input' }, offset: ZERO.offset };
export const INPUT_LENGTH: Fact = { base: NUMBER, offset: between(0n, BigInt(BPF_MAX_INPUT_LENGTH)), room: 0 };
export const INPUT_END: Fact = { ...INPUT_LENGTH, base: INPUT_START.base };

export const ADDRESSES = between(BigInt(BPF_LOWEST_ADDRESS), BigInt(BPF_MEMORY_LIMIT));
export const ADDRESSES_OR_NULL = between(0n, BigInt(BPF_MEMORY_LIMIT));

/** Room that is too far below zero for an instruction's offset to make up is as good as none. */
export function usefulRoom(room: number): number | undefined {
  return room >= -0x8000 ? room : undefined;
}

export function roomOf({ room }: Fact): number {
  return room ?? Number.NEGATIVE_INFINITY;
}

export function pointerInto(region: BpfRegion, offset = 0n): Fact {
  return { base: { kind: 'region', region }, offset: exactly(offset) };
}

/** The values that it may have. */
export function valuesOf({ base, offset }: Fact): Range {
  switch (base.kind) {
    case 'number':
      return offset;
    case 'region':
      return add(exactly(BigInt(base.region.start)), offset);
    case 'input':
      return add(ADDRESSES, offset);
    case 'value':
      return add(base.nullable ? ADDRESSES_OR_NULL : ADDRESSES, offset);
    default:
      return ANY;
  }
}

export function mayReachFrame({ base }: Fact): boolean {
  return base.kind === 'frame' || base.kind === 'obscure';
}

/** The result of an operation that makes no known pointer of its operands. */
export function derived(range: Range, ...operands: Fact[]): Fact {
  return operands.some(mayReachFrame) ? OBSCURE : numberIn(range);
}

/** The offset from r10, if it is a known one. */
export function frameOffsetOf({ base, offset }: Fact): number | undefined {
  const constant = base.kind === 'frame' ? constantOf(offset) : undefined;
  return constant !== undefined && constant === BigInt.asIntN(32, constant) ? Number(constant) : undefined;
}

/** Whether equal offsets mean equal values. */
export function haveSameBase({ base: a }: Fact, { base: b }: Fact): boolean {
  if (a.kind === 'region') return b.kind === 'region' && a.region.start === b.region.start;
  return a.kind === b.kind && a.kind !== 'value' && a.kind !== 'callerFrame' && a.kind !== 'obscure';
}

/** Whether all `size` bytes at `displacement` from the pointer are within these offsets from its base. */
export function staysWithin({ offset }: Fact, displacement: number, size: number, from: number, to: number): boolean {
  return offset.min >= from - displacement && offset.max <= to - displacement - size;
}

/** How many bytes from the start of a region an access may surely touch. */
export function openLengthOf(region: BpfRegion, writes: boolean): number {
  return writes ? Math.min(region.readOnlyFrom, region.size) : region.size;
}

/** Whether an access cannot fault. */
export function isSafe(pointer: Fact, displacement: number, size: number, writes: boolean): boolean {
  const { base, offset } = pointer;
  switch (base.kind) {
    case 'frame':
    case 'callerFrame':
      return staysWithin(pointer, displacement, size, -BPF_FRAME_SIZE, 0);
    case 'region':
      return staysWithin(pointer, displacement, size, 0, openLengthOf(base.region, writes));
    case 'value':
      return !base.nullable && staysWithin(pointer, displacement, size, 0, base.size);
    case 'input':
      return displacement + size <= roomOf(pointer) && offset.min >= -displacement;
    default:
      return false;
  }
}

/** A base that stands for both, with their offsets unchanged. */
export function commonBase(a: Fact, b: Fact): Base | undefined {
  if (haveSameBase(a, b) || (a.base.kind === 'callerFrame' && b.base.kind === 'callerFrame')) return a.base;
  const [first, second] = [a.base, b.base];
  if (first.kind === 'value' && second.kind === 'value') {
    if (first.size <= second.size && (first.nullable || !second.nullable)) return first;
    return { kind: 'value', size: Math.min(first.size, second.size), nullable: first.nullable || second.nullable };
  }
  const isNull = ({ base, offset }: Fact): boolean => base.kind === 'number' && constantOf(offset) === 0n;
  if (first.kind === 'value' && isNull(b)) return first.nullable ? first : { ...first, nullable: true };
  return second.kind === 'value' && isNull(a) ? { ...second, nullable: true } : undefined;
}

/**
 * What holds of a value that is either `old` or `added`. It is `old` itself if that already covers the other. With
 * `stops`, whatever has grown is widened. Anchors are left to `joinAnchors`.
 */
export function join(old: Fact, added: Fact, stops?: readonly bigint[]): Fact {
  if (old === added || old === OBSCURE) return old;
  const base = commonBase(old, added);
  if (base === undefined) {
    if (mayReachFrame(old) || mayReachFrame(added)) return OBSCURE;
    return join(old.base.kind === 'number' ? old : numberIn(valuesOf(old)), numberIn(valuesOf(added)), stops);
  }
  const offset = union(old.offset, added.offset);
  const keepsRoom = roomOf(added) >= roomOf(old);
  if (base === old.base && offset === old.offset && keepsRoom) return old;
  const lesserRoom = stops === undefined ? added.room : undefined;
  return {
    base,
    offset: stops === undefined ? offset : widen(old.offset, offset, stops),
    room: keepsRoom ? old.room : lesserRoom,
  };
}
