// The implementation limits of the WebAssembly JS API. The sizes of memories and tables are checked at run time.

import { InputError } from '../../support/errors.ts';

const LIMITS = {
  'bytes in a module': 1_073_741_824,
  types: 1_000_000,
  'recursive groups': 1_000_000,
  'supertypes above a type': 63,
  parameters: 1000,
  results: 1000,
  'fields in a struct': 10_000,
  imports: 1_000_000,
  exports: 1_000_000,
  functions: 1_000_000,
  tables: 100_000,
  memories: 100,
  globals: 1_000_000,
  tags: 1_000_000,
  'element segments': 10_000_000,
  'elements in a segment': 10_000_000,
  'data segments': 100_000,
  'bytes in a function': 7_654_321,
  'locals in a function': 50_000,
  'operands of array.new_fixed': 10_000,
} as const;

export type LimitName = keyof typeof LIMITS;

export function checkLimit(name: LimitName, count: number, offset: number): void {
  if (count <= LIMITS[name]) return;
  throw new InputError('limit', `too many ${name}: ${count}, where the limit is ${LIMITS[name]}`, { offset });
}
