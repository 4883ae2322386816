// The slots of a call are one list, with room in each slot for the lanes of the widest value.

import type { Value } from '../../../ir/function.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import { EXTERNREF, type ValueType } from '../../../ir/types.ts';
import { laneTypes } from '../lanes.ts';
import type { Expansion, Lowering } from './lowering.ts';

const WIDTH = laneTypes('v128').length;

function elementOf(out: Lowering, { args: [slots], imm: slot }: Value, lane: number): Value[] {
  return [slots, out.i32(slot * WIDTH + lane)];
}

export const SLOT_EXPANSIONS: ByOp<Expansion> = {
  'slots.new': (out, { data, effects }) =>
    out.runtime(
      'createElements',
      effects,
      EXTERNREF,
      out.string('ref'),
      out.i32(WIDTH),
      out.i32((data as ValueType[]).length),
    ),
  'slots.get': (out, value) => {
    const read = (type: ValueType, lane: number): Value => out.emit('element.get', type, elementOf(out, value, lane));
    return out.join(value.type, laneTypes(value.type as ValueType).map(read));
  },
  'slots.set': (out, value) => {
    for (const [lane, part] of out.lanesOf(value.args[1]).entries()) {
      out.emit('element.set', 'void', [...elementOf(out, value, lane), part]);
    }
  },
};
