import { type Effects, PURE, WRITES_EXTENT } from '../../../ir/effects.ts';
import {
  type Block,
  type IrFunction,
  NO_VALUES,
  type ResultType,
  resolveAll,
  type Value,
} from '../../../ir/function.ts';
import type { IrModule } from '../../../ir/module.ts';
import { highHalf, lowHalf } from '../../../ir/ops/integer.ts';
import { EXTERNREF, type ValueType } from '../../../ir/types.ts';
import type { PassContext } from '../../../passes/pass.ts';
import { Rewriter } from '../../../passes/simplify/rewriter.ts';
import { mapList } from '../../../support/lists.ts';
import { laneTypes } from '../lanes.ts';
import { findAccessorBlocks } from './accessor-blocks.ts';
import { BoundsFacts } from './bounds.ts';
import type { Halves } from './halves.ts';
import { OpenSums } from './products.ts';

/** Expands one instruction, whose operands have been lowered. What it emits is lowered in turn. */
// biome-ignore lint/suspicious/noConfusingVoidType: the expansion of an instruction with no result returns nothing
export type Expansion = (out: Lowering, value: Value) => Value | void;

/**
 * Rewrites a function so that every value is one lane and every op has a direct form in JavaScript. A wide value is
 * replaced by a `lanes` value that lists its parts and vanishes as its users are lowered.
 */
export class Lowering extends Rewriter {
  readonly module: IrModule;
  readonly exactNan: boolean;
  readonly openSums: OpenSums;
  readonly jit: boolean;
  private readonly accessorBlocks: Uint8Array | undefined;
  private readonly expansions: readonly (Expansion | undefined)[];
  private readonly bounds: BoundsFacts;
  /** The view that was last read, for as long as it is sure to be current. */
  private view: Value | undefined = undefined;

  constructor(fn: IrFunction, context: PassContext, expansions: readonly (Expansion | undefined)[]) {
    super(fn, context.optimise);
    this.module = context.module;
    this.exactNan = context.exactNan;
    this.jit = context.jit;
    this.accessorBlocks = findAccessorBlocks(fn, context.module);
    this.expansions = expansions;
    this.openSums = new OpenSums(fn, context.optimise);
    this.bounds = new BoundsFacts(context.module, this.dominators);
    for (const block of fn.blocks) this.splitParams(block);
  }

  override append(value: Value): Value {
    const expansion = this.expansions[value.row.id];
    return expansion === undefined ? this.keep(value) : (expansion(this, value) ?? value);
  }

  override keep(value: Value): Value {
    const result = super.keep(value);
    if (value.effects & WRITES_EXTENT) this.view = undefined;
    if (this.optimise && result === value && (value.op === 'view.get' || value.op === 'view.set'))
      this.bounds.refine(value);
    return result;
  }

  anchorOf(address: Value): { anchor: Value; distance: number } | undefined {
    return this.bounds.anchorOf(address, this.block);
  }

  /** See `emit/memory/` for the three ways to memory. */
  viewOf(memory: number, aligned = false): Value {
    if (!this.jit) return this.handle(aligned ? 'alignedView' : 'view', memory);
    if (this.view?.imm !== memory) {
      const usesAccessors = this.accessorBlocks?.[this.block.id];
      this.view = usesAccessors
        ? this.handle('accessors', memory)
        : this.emit('memory.view', EXTERNREF, NO_VALUES, memory);
    }
    return this.view;
  }

  /** One value for lanes, or for the results of a call. */
  join(type: ResultType, lanes: Value[]): Value {
    return lanes.length === 1 ? lanes[0] : this.fn.newValue('lanes', type, lanes);
  }

  pair(low: Value, high: Value): Value {
    return this.join('i64', [low, high]);
  }

  lanesOf(value: Value): readonly Value[] {
    if (value.op === 'lanes') {
      resolveAll(value.args);
      return value.args;
    }
    if (typeof value.data !== 'bigint') return [value];
    const low = [this.i32(lowHalf(value.data)), this.i32(highHalf(value.data))];
    if (value.type === 'i64') return low;
    return [...low, this.i32(lowHalf(value.data >> 64n)), this.i32(highHalf(value.data >> 64n))];
  }

  halves(value: Value): Halves {
    return this.lanesOf(value) as Halves;
  }

  flatten(values: Value[]): Value[] {
    if (!values.some(isWide)) return values;
    const lanes: Value[] = [];
    for (const value of values) {
      if (isWide(value)) lanes.push(...this.lanesOf(value));
      else lanes.push(value);
    }
    return lanes;
  }

  /** Gathers the results of a call, given the lane that the call itself returned. */
  gatherResults(first: Value, results: readonly ValueType[]): Value {
    let slot = -1;
    const nextLane = (type: ValueType): Value =>
      slot++ < 0 ? first : this.emit('result.get', type, NO_VALUES, slot - 1);
    const values = mapList(results, (type) => this.join(type, mapList(laneTypes(type), nextLane)));
    return values.length === 0 ? first : this.join('tuple', values);
  }

  /** Calls a function of `runtime/`. */
  runtime(name: string, effects: Effects, result: ValueType | undefined, ...args: Value[]): Value {
    return this.callRuntime({ name, effects, params: [], results: result === undefined ? [] : [result] }, ...args);
  }

  /** Reads a property that never changes. */
  fixedField(object: Value, name: string, type: ValueType = EXTERNREF): Value {
    return this.emitWithEffects(PURE, 'field.get', type, [object], 0, 0, name);
  }

  /** An index, size or address of either width as an i32. One that does not fit becomes -1: out of any bounds. */
  narrow(index: Value): Value {
    if (index.type === 'i32') return index;
    const [low, high] = this.halves(index);
    return this.select(high, this.i32(-1), low);
  }

  /** A size or -1, in the width that an instruction gives it. */
  widen(size: Value, type: ResultType): Value {
    return type === 'i64' ? this.op('i64.extend_i32_s', size) : size;
  }

  protected override finishBlock(block: Block): void {
    const expansion = this.expansions[block.exit.row.id];
    block.exit = expansion?.(this, block.exit) ?? block.exit;
    block.exit.place = this.place;
    for (const edge of block.edges) edge.args = this.flatten(edge.args);
    this.readViewsBeforeLoop(block);
    this.view = undefined;
    super.finishBlock(block);
  }

  /** Value numbering hands these to the loop unless it has a call, and otherwise they are dead. */
  private readViewsBeforeLoop({ id, edges }: Block): void {
    if (this.module.memories.length === 0) return;
    const entersLoop = edges.some(({ target }) => target.id > id && this.loops.innermost[target.id] === target.id);
    if (entersLoop) this.viewOf(0);
  }

  private splitParams(block: Block): void {
    const { params } = block;
    if (!params.some(isWide)) return;
    block.params = [];
    for (const param of params) {
      const lanes = mapList(laneTypes(param.type as ValueType), (type) => this.fn.addParam(block, type));
      param.replacement = this.join(param.type, lanes);
    }
  }
}

function isWide({ type }: Value): boolean {
  return type === 'i64' || type === 'v128';
}
