import { mapList } from '../support/lists.ts';
import type { Effects } from './effects.ts';
import { type Block, type Data, type IrFunction, NO_PLACE, type ResultType, resultTypeOf, Value } from './function.ts';
import type { HandleKind, RuntimeFunction } from './ops/host.ts';
import { type OpName, opNamed } from './ops/index.ts';
import { EXTERNREF, type ValueType } from './types.ts';

/** Makes instructions, for a front end that builds a function or a pass that rewrites one. */
export abstract class Emitter {
  readonly fn: IrFunction;
  /** The byte offset that new instructions are attributed to. */
  place = NO_PLACE;

  constructor(fn: IrFunction) {
    this.fn = fn;
  }

  /** Adds an instruction at the current point, and returns the value that stands for it. */
  abstract append(value: Value): Value;

  /** An op whose row gives its result type. */
  op(name: OpName, ...args: Value[]): Value {
    const row = opNamed(name);
    if (row.result === undefined) throw new Error(`${name} needs a result type`);
    return this.appendHere(new Value(this.fn.valueCount++, row, row.result, args, 0, 0, undefined));
  }

  emit(name: OpName, type: ResultType, args: Value[], imm = 0, imm2 = 0, data: Data = undefined): Value {
    return this.appendHere(this.fn.newValue(name, type, args, imm, imm2, data));
  }

  /** Like `emit`, for an instruction known to have fewer effects than its op may. */
  emitWithEffects(
    effects: Effects,
    name: OpName,
    type: ResultType,
    args: Value[],
    imm = 0,
    imm2 = 0,
    data: Data = undefined,
  ): Value {
    const value = this.fn.newValue(name, type, args, imm, imm2, data);
    value.effects = effects;
    return this.appendHere(value);
  }

  i32(constant: number): Value {
    return this.fn.constant('i32', constant);
  }

  i64(constant: bigint): Value {
    return this.fn.constant('i64', BigInt.asIntN(64, constant));
  }

  f64(constant: number): Value {
    return this.fn.constant('f64', constant);
  }

  string(text: string): Value {
    return this.fn.floating('host.string', EXTERNREF, 0, text);
  }

  handle(kind: HandleKind, index = 0): Value {
    return this.fn.floating('handle', EXTERNREF, index, kind);
  }

  select(condition: Value, ifTrue: Value, ifFalse: Value, type = ifTrue.type): Value {
    return this.emit('select', type, [condition, ifTrue, ifFalse]);
  }

  isZero(value: Value): Value {
    return value.type === 'i64' ? this.op('i64.eq', value, this.i64(0n)) : this.op('i32.eq', value, this.i32(0));
  }

  trapIf(condition: Value, message: string): void {
    this.emit('trap_if', 'void', [condition], 0, 0, message);
  }

  callRuntime(callee: RuntimeFunction, ...args: Value[]): Value {
    return this.emitWithEffects(callee.effects, 'call.runtime', resultTypeOf(callee.results), args, 0, 0, callee);
  }

  /** The results of a call, one value each. */
  resultsOf(call: Value, types: readonly ValueType[]): Value[] {
    if (types.length === 1) return [call];
    return mapList(types, (type, position) => this.emit('project', type, [call], position));
  }

  private appendHere(value: Value): Value {
    value.place = this.place;
    return this.append(value);
  }
}

/** Appends to a block of a function that is already in SSA form. */
export class BlockEmitter extends Emitter {
  protected block: Block;

  constructor(fn: IrFunction, block: Block) {
    super(fn);
    this.block = block;
  }

  append(value: Value): Value {
    value.block = this.block;
    this.block.body.push(value);
    return value;
  }
}
