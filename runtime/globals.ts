import type { GlobalRecord, Lane } from './records.ts';
import type { ValueType } from './types.ts';

export function createGlobal(type: ValueType, mutable: boolean, lanes: Lane[]): GlobalRecord {
  return { kind: 'global', type, mutable, lanes };
}
