// Stack's instructions.

/** By opcode. */
// biome-ignore format: a table
export const STACK_CORE_NAMES = [
  'add', 'sub', 'mul', 'div', 'mod', 'inc', 'dec', 'max',
  'min', 'lt', 'le', 'eq', 'ge', 'gt', 'drop', 'dup',
  'ndup', 'swap', 'rot', 'nrot', 'tuck', 'ntuck', 'size', 'nrnd',
  'push', 'push', 'fetch', 'call', 'ret', 'jmp', 'cjmp', 'wait',
  'halt',
] as const;

export type StackBinaryName = 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'max' | 'min' | 'lt' | 'le' | 'eq' | 'ge' | 'gt';

export const STACK_PUSH_BYTE = 0x18;
export const STACK_PUSH_WORD = 0x19;
export const STACK_FIRST_OPTIONAL = 0x80;

/** In order of opcode, each with its second byte: how many values it pushes and pops. */
export const STACK_OPTIONAL_EFFECTS = {
  sleep: 0x01,
  tone: 0x01,
  beep: 0x02,
  rgb: 0x03,
  colour: 0x01,
  flash: 0x02,
  temp: 0x10,
  accel: 0x30,
  pixel: 0x02,
};

type StackOptionalName = keyof typeof STACK_OPTIONAL_EFFECTS;

const STACK_OPTIONAL_NAMES = Object.keys(STACK_OPTIONAL_EFFECTS) as StackOptionalName[];

/** `unknown` is an optional instruction that the paper does not define. `outside` does not lie wholly in the program. */
export type StackName = (typeof STACK_CORE_NAMES)[number] | StackOptionalName | 'unknown' | 'invalid' | 'outside';

export interface StackInstruction {
  readonly name: StackName;
  readonly opcode: number;
  /** What `push` pushes, or an optional instruction's second byte. */
  readonly operand: number;
  readonly next: number;
}

export function decodeStack(program: Uint8Array, address: number): StackInstruction {
  const [opcode, second, third] = program.subarray(address, address + 3);
  const decoded = (name: StackName, length: number, operand = 0): StackInstruction => {
    const next = address + length;
    return { name: next > program.length ? 'outside' : name, opcode, operand, next };
  };
  if (opcode === STACK_PUSH_BYTE) return decoded('push', 2, (second << 24) >> 24);
  if (opcode === STACK_PUSH_WORD) return decoded('push', 3, ((third << 24) >> 16) | second);
  if (opcode >= STACK_FIRST_OPTIONAL) {
    return decoded(STACK_OPTIONAL_NAMES[opcode - STACK_FIRST_OPTIONAL] ?? 'unknown', 2, second);
  }
  return decoded(STACK_CORE_NAMES[opcode] ?? 'invalid', 1);
}
