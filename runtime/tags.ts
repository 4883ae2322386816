import { shared } from './realm.ts';
import type { TagRecord } from './records.ts';
import { type DefinedType, internType, type ValueType } from './types.ts';

export function createTag(type: DefinedType, params: ValueType[]): TagRecord {
  return { kind: 'tag', type, params };
}

/** `WebAssembly.JSTag`: the tag of every exception that JavaScript throws. */
export const hostTag: TagRecord = shared('hostTag', () =>
  createTag(internType('?extern:'), [{ nullable: true, heap: 'extern' }]),
);
