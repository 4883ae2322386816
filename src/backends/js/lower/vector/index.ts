// Rewrites vector ops as scalar ones, which then fold like any others. What remains of v128 is the boundary with calls,
// globals and objects: `i32x4.pack` makes a vector there and `i32x4.extract_lane` takes one apart.

import { findDominators } from '../../../../ir/analysis/dominators.ts';
import { findLoops } from '../../../../ir/analysis/loops.ts';
import {
  type Block,
  type Edge,
  type IrFunction,
  resolveAll,
  resolveOperands,
  type Value,
} from '../../../../ir/function.ts';
import { indexByOp } from '../../../../ir/ops/index.ts';
import { withPrefix } from '../../../../ir/ops/op.ts';
import type { ValueType } from '../../../../ir/types.ts';
import { BIT_OPS, selectVector } from './bit-ops.ts';
import { type Expansion, type Expansions, VECTOR_NAMES } from './expansion.ts';
import { FLOAT_OPS, TRUNCATIONS } from './float-ops.ts';
import { INTEGER_OPS } from './integer-ops.ts';
import { MEMORY_OPS } from './memory-ops.ts';
import { laneOps, SHUFFLE_OPS } from './move-ops.ts';
import { withPackedBytes } from './packed-bytes.ts';
import { chooseParamShapes, isVector } from './param-shapes.ts';
import { Scalars, type Site } from './scalars.ts';
import { ConstantVector, isFloatShape, LANE_BYTES, Lanes, laneStarts, type Shape, settle, Vector } from './vector.ts';

function shaped(shape: Shape, expansions: Expansions): Expansions {
  return withPrefix(VECTOR_NAMES[shape], { ...laneOps(shape), ...expansions });
}

const EXPANSIONS = indexByOp<Expansion>(
  withPrefix('v128', { ...MEMORY_OPS, ...BIT_OPS }),
  shaped('i8', { ...withPackedBytes(INTEGER_OPS.i8), ...SHUFFLE_OPS }),
  shaped('i16', INTEGER_OPS.i16),
  shaped('i32', { ...INTEGER_OPS.i32, ...TRUNCATIONS }),
  shaped('i64', INTEGER_OPS.i64),
  shaped('f32', FLOAT_OPS.f32),
  shaped('f64', FLOAT_OPS.f64),
);

/** Asking for a lane recurses through the ops that make it, so a longer chain than this is cut. */
const MAX_CHAIN = 32;

export function lowerVectors(fn: IrFunction): void {
  const hasVectorOp = fn.blocks.some(({ body }) => body.some(({ row }) => EXPANSIONS[row.id] !== undefined));
  if (hasVectorOp) new VectorLowering(fn).run();
}

class VectorLowering {
  private readonly fn: IrFunction;
  private readonly out: Scalars;
  private readonly loopDepths: readonly number[];
  private readonly shapeOf: (param: Value) => Shape;
  private readonly vectors = new Map<Value, Vector>();
  private readonly chainLengths = new Map<Value, number>();
  /** The new body of each block. */
  private readonly sites: Site[][];
  private readonly oldParams: readonly (readonly Value[])[];

  constructor(fn: IrFunction) {
    this.fn = fn;
    this.out = new Scalars(fn);
    this.loopDepths = findLoops(fn.blocks, findDominators(fn.blocks)).depth;
    this.shapeOf = chooseParamShapes(fn);
    this.sites = fn.blocks.map(() => []);
    this.oldParams = fn.blocks.map(({ params }) => params);
  }

  run(): void {
    const { fn } = this;
    for (const block of fn.blocks) {
      this.openSite(block, block.exit);
      this.lowerParams(block);
      for (const value of block.body) this.lowerInstruction(block, value);
      this.openSite(block, block.exit);
      this.packOperands(block.exit);
      for (const edge of block.edges) this.lowerEdge(edge);
    }
    this.out.finish();
    for (const block of fn.blocks) block.body = this.sites[block.id].flatMap(({ values }) => values);
    resolveOperands(fn);
  }

  private openSite(block: Block, { place }: Value): void {
    this.out.site = { block, place, loopDepth: this.loopDepths[block.id], values: [] };
    this.sites[block.id].push(this.out.site);
  }

  private vectorOf(value: Value): Vector {
    return this.vectors.get(value) ?? new ConstantVector(this.out, value.data as bigint);
  }

  /** A vector that comes from outside: a parameter of the function, or the result of a call, say. */
  private unpack(value: Value): void {
    const { out } = this;
    const word = (start: number): Value => out.emit('i32x4.extract_lane', 'i32', [value], start / LANE_BYTES.i32);
    this.vectors.set(value, new Lanes(out, 'i32', word));
  }

  private packOperands(value: Value): void {
    if (!value.args.some(isVector)) return;
    const pack = (vector: Vector): Value =>
      this.out.op('i32x4.pack', ...laneStarts('i32').map((start) => vector.word(start)));
    value.args = value.args.map((operand) => (isVector(operand) ? pack(this.vectorOf(operand)) : operand));
  }

  private lowerParams(block: Block): void {
    const { params } = block;
    if (block.id === 0) {
      for (const param of params.filter(isVector)) this.unpack(param);
      return;
    }
    if (!params.some(isVector)) return;
    block.params = params.filter((param) => !isVector(param));
    for (const [position, param] of block.params.entries()) param.imm = position;
    for (const param of params.filter(isVector)) {
      const shape = this.shapeOf(param);
      const type: ValueType = isFloatShape(shape) ? shape : 'i32';
      const lanes = laneStarts(shape).map(() => this.fn.addParam(block, type));
      this.vectors.set(param, new Lanes(this.out, shape, (start) => lanes[start / LANE_BYTES[shape]]));
    }
  }

  /** The scalars come first and then the lanes, as in `lowerParams`. */
  private lowerEdge(edge: Edge): void {
    const lanes = this.oldParams[edge.target.id].flatMap((param, position) => {
      if (!isVector(param)) return [];
      const shape = this.shapeOf(param);
      const vector = this.vectorOf(edge.args[position]);
      return laneStarts(shape).map((start) => vector.lane(shape, start));
    });
    edge.args = [...edge.args.filter((argument) => !isVector(argument)), ...lanes];
  }

  private lowerInstruction(block: Block, value: Value): void {
    const { out } = this;
    const expansion = value.op === 'select' && isVector(value) ? selectVector : EXPANSIONS[value.row.id];
    this.openSite(block, value);
    resolveAll(value.args);
    if (expansion === undefined) {
      this.packOperands(value);
      out.append(value);
      if (isVector(value)) this.unpack(value);
      return;
    }
    const operands = value.args.filter(isVector);
    const result = expansion(
      out,
      operands.map((operand) => this.vectorOf(operand)),
      value,
    );
    if (!(result instanceof Vector)) {
      value.replacement = result;
      return;
    }
    const chainLength = 1 + Math.max(0, ...operands.map((operand) => this.chainLengths.get(operand) ?? 0));
    this.vectors.set(value, chainLength < MAX_CHAIN ? result : settle(out, result));
    this.chainLengths.set(value, chainLength % MAX_CHAIN);
  }
}
