// Ops on memories, tables, segments and globals. The immediates follow each name in brackets. An address has the
// type that its memory or table declares.

import {
  ALLOCATES,
  FAULTS,
  READS_EXTENT,
  READS_GLOBALS,
  READS_HEAP,
  READS_MEMORY,
  TRAPS,
  WRITES_EXTENT,
  WRITES_GLOBALS,
  WRITES_HEAP,
  WRITES_MEMORY,
} from '../effects.ts';
import type { ValueType } from '../types.ts';
import { defineOp, type Op } from './op.ts';

/** The `data` of an atomic op. A narrow access is zero-extended. */
export interface AtomicAccess {
  readonly bytes: number;
  /** For `atomic.rmw`. */
  readonly operation?: 'add' | 'sub' | 'and' | 'or' | 'xor' | 'xchg';
}

/** The `data` of a load or store whose address is likely not a multiple of its size. Any address is allowed without it. */
export const UNALIGNED = 'unaligned';

/** [memory, offset] address */
const load = (result: ValueType): Op => defineOp({ result, effects: READS_MEMORY | FAULTS });

/** [memory, offset] address, value */
const store = defineOp({ result: 'void', effects: WRITES_MEMORY | FAULTS });

const bulkMemory = defineOp({ result: 'void', effects: READS_MEMORY | READS_HEAP | WRITES_MEMORY | FAULTS });
const tableWrite = defineOp({ result: 'void', effects: READS_HEAP | WRITES_HEAP | TRAPS });
const atomic = defineOp({ effects: READS_MEMORY | WRITES_MEMORY | FAULTS | TRAPS });

export const MEMORY_OPS = {
  'i32.load': load('i32'),
  'i32.load8_s': load('i32'),
  'i32.load8_u': load('i32'),
  'i32.load16_s': load('i32'),
  'i32.load16_u': load('i32'),
  'i64.load': load('i64'),
  'f32.load': load('f32'),
  'f64.load': load('f64'),
  'i32.store': store,
  'i32.store8': store,
  'i32.store16': store,
  'i64.store': store,
  'f32.store': store,
  'f64.store': store,

  /** [memory] */
  'memory.size': defineOp({ effects: READS_EXTENT }),
  /** [memory] pages */
  'memory.grow': defineOp({ effects: READS_EXTENT | WRITES_EXTENT }),
  /** [memory] start, byte, length */
  'memory.fill': bulkMemory,
  /** [target memory, source memory] to, from, length */
  'memory.copy': bulkMemory,
  /** [memory, segment] to, from, length */
  'memory.init': bulkMemory,
  /** [segment] */
  'data.drop': defineOp({ result: 'void', effects: WRITES_HEAP }),

  /** [memory, offset] {AtomicAccess} address */
  'atomic.load': atomic,
  /** [memory, offset] {AtomicAccess} address, value */
  'atomic.store': atomic,
  /** [memory, offset] {AtomicAccess} address, operand; gives the old value */
  'atomic.rmw': atomic,
  /** [memory, offset] {AtomicAccess} address, expected, replacement; gives the old value */
  'atomic.cmpxchg': atomic,
  /** [memory, offset] {AtomicAccess} address, expected, timeout */
  'atomic.wait': atomic,
  /** [memory, offset] {AtomicAccess} address, count */
  'atomic.notify': atomic,
  'atomic.fence': atomic,

  /** [table] index */
  'table.get': defineOp({ effects: READS_HEAP | TRAPS }),
  /** [table] index, value */
  'table.set': tableWrite,
  /** [table] */
  'table.size': defineOp({ effects: READS_HEAP }),
  /** [table] value, count */
  'table.grow': defineOp({ effects: READS_HEAP | WRITES_HEAP }),
  /** [table] start, value, length */
  'table.fill': tableWrite,
  /** [target table, source table] to, from, length */
  'table.copy': tableWrite,
  /** [table, segment] to, from, length */
  'table.init': tableWrite,
  /** [segment] */
  'elem.drop': defineOp({ result: 'void', effects: WRITES_HEAP }),

  /** {the type of each slot} Holds a call's variables that are not SSA values. Only the next two ops may use it. */
  'slots.new': defineOp({ effects: ALLOCATES }),
  /** [slot] slots */
  'slots.get': defineOp({ effects: READS_HEAP }),
  /** [slot] slots, value */
  'slots.set': defineOp({ result: 'void', effects: WRITES_HEAP }),

  /** [global] */
  'global.get': defineOp({ effects: READS_GLOBALS }),
  /** [global] value */
  'global.set': defineOp({ result: 'void', effects: WRITES_GLOBALS }),
};
