// What an instruction may do besides computing its result, as a set of bits.

export type Effects = number;

/** State falls into these classes. Instructions that touch different classes never interfere. */
export const STATE_CLASSES = ['memory', 'extent', 'globals', 'heap', 'results'] as const;

const WRITE_SHIFT = STATE_CLASSES.length;

export const PURE: Effects = 0;

/** The bytes of any memory. */
export const READS_MEMORY: Effects = 1;
/** How large each memory is, and where the host keeps it. */
export const READS_EXTENT: Effects = 2;
export const READS_GLOBALS: Effects = 4;
/** Tables, segments, and the fields and elements of objects. */
export const READS_HEAP: Effects = 8;
/** The slots that carry a call's further results. */
export const READS_RESULTS: Effects = 16;
export const READS_ANY: Effects = (1 << WRITE_SHIFT) - 1;

export const WRITES_MEMORY: Effects = READS_MEMORY << WRITE_SHIFT;
export const WRITES_EXTENT: Effects = READS_EXTENT << WRITE_SHIFT;
export const WRITES_GLOBALS: Effects = READS_GLOBALS << WRITE_SHIFT;
export const WRITES_HEAP: Effects = READS_HEAP << WRITE_SHIFT;
export const WRITES_RESULTS: Effects = READS_RESULTS << WRITE_SHIFT;
export const WRITES_ANY: Effects = READS_ANY << WRITE_SHIFT;

/** May trap with an access out of a memory's bounds. All such traps are alike, so their order cannot be seen. */
export const FAULTS: Effects = 1 << (2 * WRITE_SHIFT);
/** May trap in any other way. */
export const TRAPS: Effects = FAULTS << 1;
/** May throw an exception that the guest can catch. */
export const THROWS: Effects = FAULTS << 2;
/** Gives a new object each time. */
export const ALLOCATES: Effects = FAULTS << 3;
/** For a lowered memory access: its address may be negative as an int32, so adding the offset needs care. */
export const MAY_WRAP: Effects = FAULTS << 4;

export const ANYTHING: Effects = READS_ANY | WRITES_ANY | FAULTS | TRAPS | THROWS | ALLOCATES;

/** An instruction with any of these must run even if nothing uses its result. */
export const OBSERVABLE: Effects = WRITES_ANY | FAULTS | TRAPS | THROWS;

/** The classes that `effects` writes, as `READS_` bits. */
export function writtenClasses(effects: Effects): Effects {
  return (effects & WRITES_ANY) >> WRITE_SHIFT;
}
