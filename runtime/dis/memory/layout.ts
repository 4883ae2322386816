// Where things are in a Dis machine's memory. Every object follows a header of two words: its count of references, and
// the number of its type. Offsets are in bytes from the object's address.

export const DIS_NIL = -1;

export const DIS_HEADER_SIZE = 8;

/** A frame is an object with this count, which nothing traces. It may hold stale pointers while compiled code runs. */
export const DIS_FRAME_COUNT = -1;

/** A frame's slots. The first four words are the machine's own. */
export const DIS_FRAME = { scratch: 0, result: 16, arguments: 32 } as const;

/** A character takes `1 << shift` bytes: one while all are below 256, and else four. */
export const DIS_STRING = { length: 0, capacity: 4, shift: 8, characters: 12 } as const;

/** A slice has the array that holds its elements as its `root`. Any other array has them after these fields. */
export const DIS_ARRAY = { length: 0, data: 4, elementSize: 8, elementType: 12, root: 16, elements: 24 } as const;

export const DIS_LIST = { tail: 0, head: 4 } as const;

/** A handle stands for an object of the runtime. Programs may read its first word. */
export const DIS_HANDLE = { visible: 0, index: 4, size: 8 } as const;

/** The types that every machine has. After them come two for each type of a module: itself, and a list cell of it. */
export const DIS_TYPE = {
  free: 0,
  string: 1,
  array: 2,
  /** Its first word is a number, such as a file descriptor. */
  handle: 3,
  /** Its first word points to the module's data. */
  module: 4,
  /** Its first word points to the buffer. */
  channel: 5,
  plainList: 6,
  pointerList: 7,
  byte: 8,
  word: 9,
  pointer: 10,
  /** Eight bytes with no pointers. */
  big: 11,
} as const;

export const DIS_TYPES_PER_DESCRIPTOR = 2;
