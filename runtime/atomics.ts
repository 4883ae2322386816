import type { MemoryRecord } from './records.ts';
import { trap } from './traps.ts';

const NOT_EQUAL = 1;
const TIMED_OUT = 2;

/** With one thread nobody can notify, so a wait times out at once, and one with no timeout could never end. */
export function waitAlone(memory: MemoryRecord, isEqual: number, isEndless: number): number {
  if (!memory.shared) trap('expected shared memory');
  if (!isEqual) return NOT_EQUAL;
  return isEndless ? trap('atomic wait would block the only thread for ever') : TIMED_OUT;
}
