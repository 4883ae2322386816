// Calls and returns in the raw convention of docs/linking.md, and the other ops that only pass lanes along.

import { READS_HEAP } from '../../../ir/effects.ts';
import { NO_VALUES, type Value } from '../../../ir/function.ts';
import { signatureAt, signatureOfFunction } from '../../../ir/module.ts';
import type { ByOp, OpName } from '../../../ir/ops/index.ts';
import { EXTERNREF, type Signature, type ValueType } from '../../../ir/types.ts';
import { mapList } from '../../../support/lists.ts';
import { laneTypes } from '../lanes.ts';
import type { Expansion, Lowering } from './lowering.ts';
import { checkNotNull } from './references.ts';

/** Appends a call that gives the first lane of its results, and reads the rest. */
function callWith(out: Lowering, original: Value, op: OpName, args: Value[], { results }: Signature): Value {
  const type = results.length === 0 ? 'void' : laneTypes(results[0])[0];
  const call = out.fn.newValue(
    op,
    type,
    out.flatten(args),
    original.imm,
    0,
    op === 'call.runtime' || op === 'call.method' ? original.data : undefined,
  );
  call.effects = original.effects;
  call.place = out.place;
  return out.gatherResults(out.keep(call), results);
}

const callWithOwnSignature: Expansion = (out, value) =>
  callWith(out, value, value.op, value.args, value.data as Signature);

/** The operands of a call whose last operand names the callee, with the callee's code put first instead. */
function withTableCode(out: Lowering, { args, imm, imm2 }: Value): Value[] {
  return [out.emit('table.code', EXTERNREF, [out.narrow(args[args.length - 1])], imm, imm2), ...args.slice(0, -1)];
}

function withReferenceCode(out: Lowering, { args }: Value): Value[] {
  const reference = args[args.length - 1];
  checkNotNull(out, reference, 'null function reference');
  return [out.runtime('codeOf', READS_HEAP, EXTERNREF, reference), ...args.slice(0, -1)];
}

function tailCall(out: Lowering, operands: Value[]): Value {
  return out.fn.newValue('return_call_code', 'void', out.flatten(operands));
}

/** Leaves all lanes but the first in their slots, and gives the operands that remain for the `return`. */
function returnLanes(out: Pick<Lowering, 'emit'>, lanes: readonly Value[]): Value[] {
  for (let slot = 0; slot < lanes.length - 1; slot++) out.emit('result.set', 'void', [lanes[slot + 1]], slot);
  return lanes.slice(0, 1);
}

/** From here on, the second immediate of a global op is the lane. */
function globalLane(out: Lowering, original: Value, type: ValueType | 'void', args: Value[], lane: number): Value {
  const value = out.fn.newValue(original.op, type, args, original.imm, lane);
  value.effects = original.effects;
  return out.keep(value);
}

export const CALL_EXPANSIONS: ByOp<Expansion> = {
  call: (out, value) => callWith(out, value, 'call', value.args, signatureOfFunction(out.module, value.imm)),
  call_indirect: (out, value) =>
    callWith(out, value, 'call.code', withTableCode(out, value), signatureAt(out.module, value.imm2)),
  call_ref: (out, value) =>
    callWith(out, value, 'call.code', withReferenceCode(out, value), signatureAt(out.module, value.imm)),
  'call.runtime': callWithOwnSignature,
  'call.code': callWithOwnSignature,
  'call.method': callWithOwnSignature,
  project: (_, { args, imm }) => args[0].args[imm],

  return: (out, exit) => {
    exit.args = returnLanes(out, out.flatten(exit.args));
  },
  return_call: (out, { imm, args }) => tailCall(out, [out.handle('code', imm), ...args]),
  return_call_indirect: (out, exit) => tailCall(out, withTableCode(out, exit)),
  return_call_ref: (out, exit) => tailCall(out, withReferenceCode(out, exit)),

  'global.get': (out, value) => {
    const lanes = mapList(laneTypes(value.type as ValueType), (type, lane) =>
      globalLane(out, value, type, NO_VALUES, lane),
    );
    return out.join(value.type, lanes);
  },
  'global.set': (out, value) => {
    for (const [lane, part] of out.lanesOf(value.args[0]).entries()) globalLane(out, value, 'void', [part], lane);
  },
  select: (out, value) => {
    if (value.type !== 'i64' && value.type !== 'v128') return out.keep(value);
    const [condition, ifTrue, ifFalse] = value.args;
    const otherLanes = out.lanesOf(ifFalse);
    const lanes = mapList(out.lanesOf(ifTrue), (lane, i) => out.select(condition, lane, otherLanes[i]));
    return out.join(value.type, lanes);
  },
  'i32x4.pack': (out, { args }) => out.join('v128', args),
  'i32x4.extract_lane': (out, { args, imm }) => out.lanesOf(args[0])[imm],
};
