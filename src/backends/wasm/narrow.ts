// A front end with 64-bit registers keeps its 32-bit values zero-extended. The JavaScript back end sees through that as
// it splits each i64 in two. These passes do the same for code that keeps them whole.

import { type Block, type IrFunction, isFloating, resolveOperands, type Value } from '../../ir/function.ts';
import { keepParams, removeReplacedParams } from '../../ir/ssa/trivial-params.ts';
import { Rewriter } from '../../passes/simplify/rewriter.ts';
import { appendTo } from '../../support/lists.ts';

function isZeroExtended({ op, data }: Value): boolean {
  return op === 'i64.extend_i32_u' || (op === 'const' && BigInt.asUintN(32, data as bigint) === data);
}

function argumentsOf(param: Value): Value[] {
  return (param.block as Block).incoming.map(({ args }) => args[param.imm]);
}

/** Takes every i64 parameter to be narrow, and then strikes out those that something wider reaches. */
function findNarrowParams({ blocks }: IrFunction): Set<Value> {
  const narrow = new Set(blocks.slice(1).flatMap(({ params }) => params.filter(({ type }) => type === 'i64')));
  const receivers = new Map<Value, Value[]>();
  const wide: Value[] = [];
  for (const param of narrow) {
    for (const argument of argumentsOf(param)) {
      if (narrow.has(argument)) appendTo(receivers, argument, param);
      else if (!isZeroExtended(argument)) wide.push(param);
    }
  }
  for (let param = wide.pop(); param !== undefined; param = wide.pop()) {
    if (narrow.delete(param)) for (const receiver of receivers.get(param) ?? []) wide.push(receiver);
  }
  return narrow;
}

/** Makes an i32 of each block parameter whose high half is always zero. */
export function narrowParams(fn: IrFunction): void {
  const narrow = findNarrowParams(fn);
  if (narrow.size === 0) return;
  const halves = new Map([...narrow].map((param) => [param, fn.addParam(param.block as Block, 'i32')]));
  const halfOf = (value: Value): Value =>
    isFloating(value) ? fn.constant('i32', Number(value.data)) : (halves.get(value) ?? value.args[0]);
  for (const [param, half] of halves) {
    const block = param.block as Block;
    for (const { args } of block.incoming) args.push(halfOf(args[param.imm]));
    param.replacement = fn.newValue('i64.extend_i32_u', 'i64', [half]);
    param.replacement.block = block;
    block.body.unshift(param.replacement);
  }
  removeReplacedParams(fn);
  resolveOperands(fn);
}

/** Makes one of the parameters of a block that always get the same arguments. */
export function mergeEqualParams(fn: IrFunction): void {
  for (const block of fn.blocks) {
    if (block.id === 0 || block.params.length < 2) continue;
    const firsts = new Map<string, Value>();
    for (const param of block.params) {
      if (typeof param.type !== 'string') continue;
      const key = `${argumentsOf(param).map(({ id }) => id)}`;
      param.replacement = firsts.get(key);
      if (param.replacement === undefined) firsts.set(key, param);
    }
    keepParams(block, ({ replacement }) => replacement === undefined);
  }
  resolveOperands(fn);
}

function shiftsOutLowHalf({ op, args }: Value): boolean {
  return op === 'i64.shr_u' && args[1].op === 'const' && ((args[1].data as bigint) & 32n) !== 0n;
}

/** Whether two shifts, joined, are a rotation to the left by the count of the first. */
function isRotation(left: Value, right: Value): boolean {
  if (left.op !== 'i64.shl' || right.op !== 'i64.shr_u' || left.args[0] !== right.args[0]) return false;
  const [up, down] = [left.args[1], right.args[1]];
  return up.op === 'const' && down.op === 'const' && ((up.data as bigint) + (down.data as bigint)) % 64n === 0n;
}

class Narrower extends Rewriter {
  override append(value: Value): Value {
    const [operand] = value.args;
    if (shiftsOutLowHalf(value) && operand.op === 'i64.extend_i32_u') return this.i64(0n);
    if (value.op === 'i64.or') {
      const [left, right] = operand.op === 'i64.shl' ? value.args : [value.args[1], operand];
      if (isRotation(left, right)) return this.op('i64.rotl', ...left.args);
    }
    if (value.op === 'i64.extend_i32_u' && operand.op === 'i32.wrap_i64' && shiftsOutLowHalf(operand.args[0])) {
      return operand.args[0];
    }
    return this.keep(value);
  }
}

/** Simplifies as usual, drops the conversions of values that are known to be narrow, and joins shifts into rotations. */
export function simplifyNarrow(fn: IrFunction): void {
  new Narrower(fn, true).run();
}
