export const MIT_ERRORS = {
  opcode: 1,
  stackOverflow: 2,
  stackRead: 3,
  memoryRead: 5,
  memoryWrite: 6,
  unaligned: 7,
  size: 8,
  divisionByZero: 9,
  library: 16,
  function: 17,
  halt: 128,
} as const;
