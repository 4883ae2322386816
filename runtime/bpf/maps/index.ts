import type { BpfAddressSpace } from '../address-space.ts';
import type { BpfMapDescription } from '../description.ts';
import { BpfMapOfMaps, BpfProgramArray, BpfValueQueue } from './collections.ts';
import { BpfHashTable } from './hash-table.ts';
import { BpfRecordQueue, BpfRingBuffer } from './records.ts';
import { BpfLruTable, BpfPrefixTable, BpfTargetTable } from './special-tables.ts';
import { BpfArrayTable } from './table.ts';

/** In Linux the reader chooses how large a perf buffer is. */
const PERF_CAPACITY = 1 << 24;

export interface BpfMapState {
  readonly description: BpfMapDescription;
}

export function createBpfMap(description: BpfMapDescription, space: BpfAddressSpace): BpfMapState {
  switch (description.kind) {
    case 'array':
      return new BpfArrayTable(description, space);
    case 'hash':
      return new BpfHashTable(description, space);
    case 'lru':
      return new BpfLruTable(description, space);
    case 'lpm':
      return new BpfPrefixTable(description, space);
    case 'targets':
      return new BpfTargetTable(description, space);
    case 'programs':
      return new BpfProgramArray(description);
    case 'maps':
      return new BpfMapOfMaps(description, space.littleEndian);
    case 'queue':
      return new BpfValueQueue(description);
    case 'ring':
      return new BpfRingBuffer(description, space);
    case 'perf':
      return new BpfRecordQueue(description, PERF_CAPACITY);
    case 'opaque':
      return { description };
  }
}
