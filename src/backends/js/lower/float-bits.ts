// A NaN may lose its bits while it is a JavaScript number. Where a float is only moved, from memory or an integer to
// memory or an integer, this pass moves its bits as an integer instead. The float is then often dead.

import { type Block, type IrFunction, resolveOperands, type Value } from '../../../ir/function.ts';
import { opNamed } from '../../../ir/ops/index.ts';
import type { Constant } from '../../../ir/ops/op.ts';

const isFloat = ({ type }: Value): boolean => type === 'f32' || type === 'f64';
const isLoad = ({ op }: Value): boolean => op === 'f32.load' || op === 'f64.load';
const isStore = ({ op }: Value): boolean => op === 'f32.store' || op === 'f64.store';
const isFromBits = ({ op }: Value): boolean => op === 'f32.reinterpret_i32' || op === 'f64.reinterpret_i64';
const isToBits = ({ op }: Value): boolean => op === 'i32.reinterpret_f32' || op === 'i64.reinterpret_f64';
const isMove = ({ op, block }: Value): boolean => op === 'select' || (op === 'param' && block?.id !== 0);
const bitsType = ({ type }: Value): 'i32' | 'i64' => (type === 'f32' ? 'i32' : 'i64');

function sourcesOfMove(move: Value): Value[] {
  if (move.op === 'select') return move.args.slice(1);
  return (move.block as Block).incoming.map(({ args }) => args[move.imm]);
}

export function keepFloatBits(fn: IrFunction): void {
  const sinks: Value[] = [];
  for (const block of fn.blocks) {
    for (const value of block.body) if (isFloatSink(value)) sinks.push(value);
  }
  if (sinks.length === 0) return;

  const computed = findComputed(sinks.map(sunkFloat));
  const moved = sinks.filter((sink) => !computed.has(sunkFloat(sink)));
  const twins = new Twins(fn);
  for (const sink of moved) twins.redirect(sink);
  twins.finish();
  resolveOperands(fn);
}

const sunkFloat = ({ args }: Value): Value => args[args.length - 1];

function isFloatSink(value: Value): boolean {
  return (isStore(value) || isToBits(value)) && isFloat(sunkFloat(value)) && sunkFloat(value).op !== 'const';
}

/** Of the floats that reach `roots` through moves, those that may come from arithmetic, a call or the like. */
function findComputed(roots: readonly Value[]): Set<Value> {
  const movesFrom = new Map<Value, Value[]>(roots.map((root) => [root, []]));
  const computed = new Set<Value>();
  for (const value of movesFrom.keys()) {
    if (isMove(value)) {
      for (const source of sourcesOfMove(value)) {
        if (!movesFrom.has(source)) movesFrom.set(source, []);
        movesFrom.get(source)?.push(value);
      }
    } else if (value.op !== 'const' && !isLoad(value) && !isFromBits(value)) {
      computed.add(value);
    }
  }
  for (const value of computed) {
    for (const move of movesFrom.get(value) ?? []) computed.add(move);
  }
  return computed;
}

/** Gives floats an integer twin that holds their bits. */
class Twins {
  private readonly fn: IrFunction;
  private readonly twins = new Map<Value, Value>();
  /** What to put in a block's body in place of an instruction. */
  private readonly substitutes = new Map<Value, Value[]>();

  constructor(fn: IrFunction) {
    this.fn = fn;
  }

  redirect(sink: Value): void {
    const bits = this.twinOf(sunkFloat(sink));
    if (isToBits(sink)) {
      sink.replacement = bits;
      this.substitutes.set(sink, []);
    } else {
      const store = this.fn.newValue(
        `${bitsType(sunkFloat(sink))}.store`,
        'void',
        [sink.args[0], bits],
        sink.imm,
        sink.imm2,
      );
      this.substitutes.set(sink, [inPlaceOf(sink, store)]);
    }
  }

  /** Connects the twins of moves, which makes further twins, and places all the new instructions. */
  finish(): void {
    for (const [float, twin] of this.twins) {
      if (!isMove(float)) continue;
      const sources = sourcesOfMove(float).map((source) => this.twinOf(source));
      if (float.op === 'select') twin.args.push(...sources);
      else for (const [i, edge] of (float.block as Block).incoming.entries()) edge.args[twin.imm] = sources[i];
    }
    for (const block of new Set([...this.substitutes.keys()].map(({ block }) => block as Block))) {
      block.body = block.body.flatMap((value) => this.substitutes.get(value) ?? value);
    }
  }

  private twinOf(float: Value): Value {
    const twin = this.twins.get(float) ?? this.createTwin(float);
    this.twins.set(float, twin);
    return twin;
  }

  private createTwin(float: Value): Value {
    const { fn } = this;
    const type = bitsType(float);
    if (isFromBits(float)) return float.args[0];
    if (float.op === 'param') return fn.addParam(float.block as Block, type);
    if (float.op === 'const') {
      const toBits = opNamed(type === 'i32' ? 'i32.reinterpret_f32' : 'i64.reinterpret_f64').fold as (
        a: number,
      ) => Constant;
      return fn.constant(type, toBits(float.data as number));
    }
    const op = isLoad(float) ? (`${type}.load` as const) : 'select';
    const twin = inPlaceOf(float, fn.newValue(op, type, [float.args[0]], float.imm, float.imm2));
    this.substitutes.set(float, [twin, float]);
    return twin;
  }
}

function inPlaceOf(original: Value, value: Value): Value {
  value.block = original.block;
  value.place = original.place;
  return value;
}
