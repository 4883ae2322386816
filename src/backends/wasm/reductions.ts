// Puts a vector loop before each loop that only adds up an array, or combines it bitwise. A format without vectors has
// no way to say that itself. The vector loop makes only rounds after which the original would have gone on, and leaves
// it the rest. Nothing is written meanwhile, so a load out of bounds traps to the same effect in either.

import { orderBlocks } from '../../ir/analysis/order.ts';
import { FAULTS, OBSERVABLE } from '../../ir/effects.ts';
import { BlockEmitter } from '../../ir/emitter.ts';
import { type Block, type Edge, type IrFunction, NO_VALUES, numberOf, type Value } from '../../ir/function.ts';
import type { ByOp, OpName } from '../../ir/ops/index.ts';
import type { PassContext } from '../../passes/pass.ts';

const VECTOR_BYTES = 16;
const VECTORS_PER_ROUND = 8;
const ROUND_BYTES = VECTOR_BYTES * VECTORS_PER_ROUND;
const SIGN_BITS_16 = 0x8000_8000_8000_8000_8000_8000_8000_8000n;

/** How wide each load is, and what sums a vector of such elements into lanes of its result's type. */
const ELEMENTS: ByOp<{ bytes: number; widen: readonly OpName[] }> = {
  'i32.load8_s': { bytes: 1, widen: ['i16x8.extadd_pairwise_i8x16_s', 'i32x4.extadd_pairwise_i16x8_s'] },
  'i32.load8_u': { bytes: 1, widen: ['i16x8.extadd_pairwise_i8x16_u', 'i32x4.extadd_pairwise_i16x8_s'] },
  'i32.load16_s': { bytes: 2, widen: ['i32x4.extadd_pairwise_i16x8_s'] },
  'i32.load16_u': { bytes: 2, widen: ['i32x4.extadd_pairwise_i16x8_s'] },
  'i32.load': { bytes: 4, widen: [] },
  'i64.load': { bytes: 8, widen: [] },
};

/** Zero is the identity of each. */
const COMBINATIONS: ByOp<OpName> = {
  'i32.add': 'i32x4.add',
  'i64.add': 'i64x2.add',
  'i32.xor': 'v128.xor',
  'i64.xor': 'v128.xor',
  'i32.or': 'v128.or',
  'i64.or': 'v128.or',
};

/** For each test, with the edge that repeats (0 if it holds, else 1): how to widen the operands of a rising count. */
const RISING_TESTS: ByOp<[edge: number, extend: OpName]> = {
  'i32.lt_s': [0, 'i64.extend_i32_s'],
  'i32.le_s': [0, 'i64.extend_i32_s'],
  'i32.ge_s': [1, 'i64.extend_i32_s'],
  'i32.gt_s': [1, 'i64.extend_i32_s'],
  'i32.lt_u': [0, 'i64.extend_i32_u'],
  'i32.le_u': [0, 'i64.extend_i32_u'],
  'i32.ge_u': [1, 'i64.extend_i32_u'],
  'i32.gt_u': [1, 'i64.extend_i32_u'],
  'i32.ne': [0, 'i64.extend_i32_u'],
  'i32.eq': [1, 'i64.extend_i32_u'],
};

/** An i32 that grows by a constant in each round of a loop. */
interface Linear {
  readonly step: number;
  /** Computes its value in the first round. */
  first(out: BlockEmitter): Value;
}

/** A loop of one block. */
class Loop {
  readonly block: Block;
  readonly entry: Edge;
  readonly back: Edge;

  constructor(block: Block) {
    this.block = block;
    [this.entry, this.back] = block.incoming;
  }

  linear(value: Value, depth = 0): Linear | undefined {
    if (value.type !== 'i32' || depth > 4) return undefined;
    if (value.block !== this.block) return { step: 0, first: () => value };
    if (value.op === 'param') {
      const { op, args } = this.back.args[value.imm];
      const step = op === 'i32.add' && args[0] === value ? numberOf(args[1]) : undefined;
      return step === undefined ? undefined : { step, first: () => this.entry.args[value.imm] };
    }
    if (value.op === 'i32.wrap_i64' && value.args[0].block !== this.block) {
      return { step: 0, first: (out) => out.op('i32.wrap_i64', value.args[0]) };
    }
    if (value.op !== 'i32.add' && value.op !== 'i32.shl') return undefined;
    const [a, b] = value.args.map((operand) => this.linear(operand, depth + 1));
    const count = numberOf(value.args[1]);
    if (a === undefined || b === undefined || (value.op === 'i32.shl' && count === undefined)) return undefined;
    const step = value.op === 'i32.add' ? (a.step + b.step) | 0 : a.step << (count as number);
    return { step, first: (out) => out.op(value.op, a.first(out), b.first(out)) };
  }
}

interface Reduction {
  readonly loop: Loop;
  readonly total: Value;
  readonly combine: OpName;
  readonly load: Value;
  readonly address: Linear;
  readonly count: Linear;
  readonly bound: Linear;
  readonly extend: OpName;
}

function findReduction(block: Block): Reduction | undefined {
  const { incoming, exit, edges, params, body } = block;
  if (exit.op !== 'branch' || incoming.length !== 2 || incoming[1].source !== block) return undefined;
  const loop = new Loop(block);
  const [total, ...others] = params.filter((param) => loop.linear(param) === undefined);
  if (total === undefined || others.length > 0) return undefined;

  const { op: combine, args } = loop.back.args[total.imm];
  if (COMBINATIONS[combine] === undefined || !args.includes(total)) return undefined;
  const load = args[args[0] === total ? 1 : 0];
  const element = load.block === block ? ELEMENTS[load.op] : undefined;
  const address = element && loop.linear(load.args[0]);
  if (element === undefined || address?.step !== element.bytes) return undefined;
  if ((element.widen.length > 0 && combine !== 'i32.add') || load.imm2 + ROUND_BYTES > 2 ** 32) return undefined;
  if (body.some((value) => value.effects & (value === load ? OBSERVABLE & ~FAULTS : OBSERVABLE))) return undefined;

  const [test] = exit.args;
  const [repeats, extend] = RISING_TESTS[test.op] ?? [];
  if (extend === undefined || edges[repeats as number] !== loop.back) return undefined;
  const [count, bound] = test.args.map((operand) => loop.linear(operand));
  if (count === undefined || count.step <= 0 || bound?.step !== 0) return undefined;
  return { loop, total, combine, load, address, count, bound, extend };
}

/** How many rounds may be made before the count passes its bound, or the address wraps around. Below 1 if none. */
function countRounds(out: BlockEmitter, { address, count, bound, extend }: Reduction, start: Value): Value {
  const distance = out.op('i64.sub', out.op(extend, bound.first(out)), out.op(extend, count.first(out)));
  const byCount = out.op('i64.div_s', distance, out.i64(BigInt((count.step * ROUND_BYTES) / address.step)));
  const room = out.op('i64.sub', out.i64(2n ** 32n), out.op('i64.extend_i32_u', start));
  const byAddress = out.op('i64.div_s', room, out.i64(BigInt(ROUND_BYTES)));
  return out.select(out.op('i64.lt_s', byCount, byAddress), byCount, byAddress);
}

/** x86 sums pairs of signed halves in one instruction, so unsigned ones are made signed, and the sum put right later. */
const isBiased = ({ op }: Value): boolean => op === 'i32.load16_u';

function combineRound(out: BlockEmitter, { load, combine }: Reduction, address: Value): Value {
  const vectors = Array.from({ length: VECTORS_PER_ROUND }, (_, index) => {
    const vector = out.emit('v128.load', 'v128', [address], load.imm, load.imm2 + index * VECTOR_BYTES);
    const signed = isBiased(load) ? out.op('v128.xor', vector, out.fn.constant('v128', SIGN_BITS_16)) : vector;
    const { widen } = ELEMENTS[load.op] as { widen: readonly OpName[] };
    return widen.reduce((narrower, op) => out.op(op, narrower), signed);
  });
  return vectors.reduce((first, second) => out.op(COMBINATIONS[combine] as OpName, first, second));
}

/** The loop's arguments after so many of its own rounds, whose elements are combined in `lanes`. */
function resume(out: BlockEmitter, { loop, total, combine, load }: Reduction, lanes: Value, done: Value): Value[] {
  const advance = (from: Value, step: number): Value => out.op('i32.add', from, out.op('i32.mul', done, out.i32(step)));
  return loop.block.params.map((param) => {
    let value = loop.entry.args[param.imm];
    if (param !== total) return advance(value, (loop.linear(param) as Linear).step);
    const [extract, laneCount] =
      total.type === 'i32' ? (['i32x4.extract_lane', 4] as const) : (['i64x2.extract_lane', 2] as const);
    for (let lane = 0; lane < laneCount; lane++)
      value = out.op(combine, value, out.emit(extract, total.type, [lanes], lane));
    return isBiased(load) ? advance(value, 0x8000) : value;
  });
}

function vectorise(fn: IrFunction, reduction: Reduction): void {
  const { loop, address, combine } = reduction;
  const [before, repeat, after] = [fn.newBlock(), fn.newBlock(), fn.newBlock()];
  const end = (source: Block, condition: Value | undefined, ...targets: [Block, Value[]][]): void => {
    source.exit = fn.newValue(condition ? 'branch' : 'jump', 'void', condition ? [condition] : NO_VALUES);
    source.edges = targets.map(([target, args]) => ({ source, target, args }));
  };

  let out = new BlockEmitter(fn, before);
  const start = address.first(out);
  const rounds = countRounds(out, reduction, start);
  const bytes = out.op('i32.mul', out.op('i32.wrap_i64', rounds), out.i32(ROUND_BYTES));
  const limit = out.op('i32.add', start, bytes);
  const hasRounds = out.op('i64.gt_s', rounds, out.i64(0n));
  end(before, hasRounds, [repeat, [start, fn.constant('v128', 0n)]], [loop.block, loop.entry.args]);

  out = new BlockEmitter(fn, repeat);
  const [position, earlier] = [fn.addParam(repeat, 'i32'), fn.addParam(repeat, 'v128')];
  const lanes = out.op(COMBINATIONS[combine] as OpName, earlier, combineRound(out, reduction, position));
  const next = out.op('i32.add', position, out.i32(ROUND_BYTES));
  end(repeat, out.op('i32.ne', next, limit), [repeat, [next, lanes]], [after, []]);

  out = new BlockEmitter(fn, after);
  const done = out.op('i32.mul', out.op('i32.wrap_i64', rounds), out.i32(ROUND_BYTES / address.step));
  end(after, undefined, [loop.block, resume(out, reduction, lanes, done)]);
  loop.entry.target = before;
  loop.entry.args = [];
}

/** A module that came from WebAssembly is left alone: it must not come to need a feature that it did without. */
export function vectoriseReductions(fn: IrFunction, { module }: PassContext): void {
  if (module.loader === undefined) return;
  const reductions = fn.blocks.flatMap((block) => findReduction(block) ?? []);
  for (const reduction of reductions) vectorise(fn, reduction);
  if (reductions.length > 0) orderBlocks(fn);
}
