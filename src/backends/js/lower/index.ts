import type { IrFunction } from '../../../ir/function.ts';
import { indexByOp } from '../../../ir/ops/index.ts';
import type { PassContext } from '../../../passes/pass.ts';
import { laneTypes } from '../lanes.ts';
import { ATOMIC_EXPANSIONS } from './atomics.ts';
import { CALL_EXPANSIONS } from './calls.ts';
import { FLOAT_EXPANSIONS } from './float.ts';
import { I32_EXPANSIONS } from './i32.ts';
import { I64_EXPANSIONS } from './i64.ts';
import { Lowering } from './lowering.ts';
import { MEMORY_EXPANSIONS } from './memory.ts';
import { OBJECT_EXPANSIONS } from './objects.ts';
import { REFERENCE_EXPANSIONS } from './references.ts';
import { SLOT_EXPANSIONS } from './slots.ts';
import { TABLE_EXPANSIONS } from './tables.ts';

const EXPANSIONS = indexByOp(
  I32_EXPANSIONS,
  I64_EXPANSIONS,
  FLOAT_EXPANSIONS,
  MEMORY_EXPANSIONS,
  ATOMIC_EXPANSIONS,
  TABLE_EXPANSIONS,
  CALL_EXPANSIONS,
  REFERENCE_EXPANSIONS,
  OBJECT_EXPANSIONS,
  SLOT_EXPANSIONS,
);

export function lowerForJavaScript(fn: IrFunction, context: PassContext): void {
  new Lowering(fn, context, EXPANSIONS).run();
  const { params, results } = fn.signature;
  fn.signature = { params: params.flatMap(laneTypes), results: results.flatMap(laneTypes).slice(0, 1) };
}
