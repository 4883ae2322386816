// The op table. A row's comment gives `[immediates] {data} operands` where the name does not tell.

import { CONTROL_OPS } from './control.ts';
import { FLOAT_OPS } from './float.ts';
import { HOST_OPS } from './host.ts';
import { INTEGER_OPS } from './integer.ts';
import { LOWERED_OPS } from './lowered.ts';
import { MEMORY_OPS } from './memory.ts';
import type { Op } from './op.ts';
import { REFERENCE_OPS } from './reference.ts';
import { VECTOR_OPS } from './vector.ts';

const ROWS = {
  ...CONTROL_OPS,
  ...INTEGER_OPS,
  ...FLOAT_OPS,
  ...VECTOR_OPS,
  ...MEMORY_OPS,
  ...REFERENCE_OPS,
  ...HOST_OPS,
  ...LOWERED_OPS,
} satisfies Record<string, Op>;

export type OpName = keyof typeof ROWS;

export interface NumberedOp extends Op {
  readonly name: OpName;
  readonly id: number;
}

const OPS = new Map<string, NumberedOp>();
for (const [name, { operands, result, effects, fold, commutative, role }] of Object.entries(ROWS)) {
  OPS.set(name, { name: name as OpName, id: OPS.size, operands, result, effects, fold, commutative, role });
}

export function isOpName(name: string): name is OpName {
  return OPS.has(name);
}

export function opNamed(name: OpName): NumberedOp {
  return OPS.get(name) as NumberedOp;
}

/** What a pass does for each op that it cares about. */
export type ByOp<Entry> = Partial<Record<OpName, Entry>>;

/** Joins tables into an array indexed by `NumberedOp.id`, which is quicker to consult for every instruction. */
export function indexByOp<Entry>(...tables: ByOp<Entry>[]): (Entry | undefined)[] {
  const joined: ByOp<Entry> = Object.assign({}, ...tables);
  return Array.from(OPS.values(), ({ name }) => joined[name]);
}
