// The addresses that the runtime and compiled code agree on. The low half of a pointer is its place in linear memory:
//
//   registers and state | stack frames | contexts | data sections and maps | inputs and the host's allocations

/** r1 to r5 on their way to a helper, and r0 on its way back from one or from a program. These are always little-endian. */
export const BPF_REGISTERS = 0;
export const BPF_INPUT_START = 48;
export const BPF_INPUT_END = 52;
export const BPF_CURRENT_CPU = 56;

export const BPF_FRAME_SIZE = 512;
export const BPF_MAX_FRAMES = 32;

/** A frame is known by the address of its top. */
export const BPF_FIRST_FRAME = 0x1000 + BPF_FRAME_SIZE;
export const BPF_LAST_FRAME = 0x1000 + BPF_FRAME_SIZE * BPF_MAX_FRAMES;

/**
 * The high half of a pointer into a frame is this plus the frame, and that of any other pointer is zero. So no stray
 * pointer lands in a frame, which is what allows compiled code to keep a frame's slots out of memory.
 */
export const BPF_STACK_TAG = 0x7ffd0000;

/** Nothing below this can be reached from a null pointer and an instruction's offset. */
export const BPF_LOWEST_ADDRESS = 0x10000;
export const BPF_XDP_CONTEXT = BPF_LOWEST_ADDRESS;
export const BPF_SKB_CONTEXT = BPF_LOWEST_ADDRESS + 0x1000;
export const BPF_FIRST_SECTION = BPF_LOWEST_ADDRESS + 0x2000;

export const BPF_MEMORY_LIMIT = 0x40000000;
export const BPF_MAX_INPUT_LENGTH = 0x20000000;

/** Maps and functions are named by numbers that no access can use. */
export const BPF_FIRST_MAP_HANDLE = 0x50000000;
export const BPF_FIRST_CODE_ADDRESS = 0x60000000;

/** No two regions share a page. */
export const BPF_PAGE_BITS = 12;

/** Where the next region may start, leaving a gap after `end`. */
export function bpfAddressAfter(end: number): number {
  const pageSize = 2 ** BPF_PAGE_BITS;
  return (Math.ceil(end / pageSize) + 1) * pageSize;
}

/** Where a hash table's entry has its key, after the link. */
export const BPF_KEY_OFFSET = 4;

/** A key is hashed in words and then single bytes, each by `hash = (hash ^ (hash >>> SHIFT) ^ part) * FACTOR`. */
export const BPF_HASH_SHIFT = 15;
export const BPF_HASH_FACTOR = -0x61c8864f;

/** Compiled code describes an access in one number: its size, this flag, and the instruction's offset above them. */
export const BPF_ACCESS_WRITES = 16;
export const BPF_ACCESS_OFFSET_SHIFT = 5;
