// Ops that exist only after lowering for JavaScript, where every value is one lane.

import {
  ANYTHING,
  FAULTS,
  MAY_WRAP,
  READS_EXTENT,
  READS_HEAP,
  READS_MEMORY,
  READS_RESULTS,
  TRAPS,
  WRITES_MEMORY,
  WRITES_RESULTS,
} from '../effects.ts';
import { f64FromBits, f64ToBits } from './float.ts';
import { highHalf, lowHalf } from './integer.ts';
import { defineOp, pureOp } from './op.ts';

/**
 * The `data` of `view.get` and `view.set`: the end of the `DataView` method's name. Only an accessor takes
 * `Int64`, which stores two halves, or checks both and loads the low one.
 */
export type ViewAccess = (typeof VIEW_ACCESSES)[number];

export const VIEW_ACCESSES = ['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Int64', 'Float32', 'Float64'] as const;

export function accessBytes(access: ViewAccess): number {
  if (access === 'Int32' || access === 'Float32') return 4;
  if (access === 'Int64' || access === 'Float64') return 8;
  return access === 'Int8' || access === 'Uint8' ? 1 : 2;
}

/** How far past its address a `view.get` or `view.set` ends. */
export function reachOf({ imm2: offset, data }: { imm2: number; data: unknown }): number {
  return offset + accessBytes(data as ViewAccess);
}

const multiplyHigh = (a: number, b: number): number => Number((BigInt(a >>> 0) * BigInt(b >>> 0)) >> 32n) | 0;

export const LOWERED_OPS = {
  /** The parts of a wide value or of several results, while lowering runs. */
  lanes: defineOp({ role: 'floating' }),

  /** a, b, the low half of their product; gives the high half of the unsigned product */
  'i32.mul_high_u': pureOp(['i32', 'i32', 'i32'], 'i32', multiplyHigh),
  /** The whole part of a float, modulo 2^32. */
  'i32.wrap_float': defineOp({ result: 'i32', fold: (a: number) => a | 0 }),
  /** condition, the float being truncated, which decides the message */
  trap_unless_fits: defineOp({ operands: ['i32', 'f64'], result: 'void', effects: TRAPS }),
  'f64.low_bits': pureOp(['f64'], 'i32', (a: number) => lowHalf(f64ToBits(a))),
  'f64.high_bits': pureOp(['f64'], 'i32', (a: number) => highHalf(f64ToBits(a))),
  /** low, high */
  'f64.from_halves': pureOp(['i32', 'i32'], 'f64', (low: number, high: number) =>
    f64FromBits((BigInt(high) << 32n) | BigInt(low >>> 0)),
  ),

  /** [memory] Its `DataView`. */
  'memory.view': defineOp({ effects: READS_EXTENT }),
  /** [memory, offset] {ViewAccess} view, address */
  'view.get': defineOp({ effects: READS_MEMORY | FAULTS | MAY_WRAP }),
  /** [memory, offset] {ViewAccess} view, address, value */
  'view.set': defineOp({ result: 'void', effects: WRITES_MEMORY | FAULTS | MAY_WRAP }),

  /** [slot] A further lane of the results of the last call. */
  'result.get': defineOp({ effects: READS_RESULTS }),
  /** [slot] value */
  'result.set': defineOp({ result: 'void', effects: WRITES_RESULTS }),

  /** [table, type] index; the code that an indirect call runs */
  'table.code': defineOp({ effects: READS_HEAP | TRAPS }),
  /** [part] arguments…; calls a piece that was split off this function */
  'call.part': defineOp({ effects: ANYTHING }),
  /** code, arguments… */
  return_call_code: defineOp({ role: 'terminator', result: 'void' }),
};
