import type { BpfAddressSpace } from '../address-space.ts';
import type { BpfMapDescription } from '../description.ts';
import { BpfHashTable } from './hash-table.ts';
import { BpfRecordQueue, BpfRingBuffer } from './records.ts';
import { BpfLruTable, BpfPrefixTable, BpfTargetTable } from './special-tables.ts';
import { BpfArrayTable } from './table.ts';

/** In Linux the reader chooses how large a perf buffer is. */
const PERF_CAPACITY = 1 << 24;

export interface BpfMapState {
  readonly description: BpfMapDescription;
}

/** The targets of tail calls, by name. */
export class BpfProgramArray {
  readonly description: BpfMapDescription;
  readonly programs: Map<number, string>;

  constructor(description: BpfMapDescription) {
    this.description = description;
    this.programs = new Map(description.initial);
  }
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
    case 'ring':
      return new BpfRingBuffer(description, space);
    case 'perf':
      return new BpfRecordQueue(description, PERF_CAPACITY);
    case 'opaque':
      return { description };
  }
}
