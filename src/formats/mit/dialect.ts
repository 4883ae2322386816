// How the fuzzer's programs are written for Mit.

import { type Context, type Dialect, operations } from '../../machines/packed/generate.ts';

const literal = (value: string | number | bigint): string => `LIT ${value}`;
const sizeOf = (bytes: number): string => `LIT_${Math.log2(bytes)}`;

function addressOf(label: string, { choices }: Context): string {
  return `${choices.pick(['LIT', 'LIT_PC_REL'])} ${label}`;
}

/** Keeps the return address in memory, as pForth does. */
function subroutine(body: string, context: Context): string {
  const [size, cell] = [sizeOf(context.wordBytes), context.label()];
  return `LIT ${cell} ${size} STORE${body}LIT ${cell} ${size} LOAD BRANCH\n${cell}: .word 0`;
}

function special(context: Context): string {
  const { choices } = context;
  const count = (): string =>
    choices.weighted([
      [5, () => `LIT_${choices.below(4)}`],
      [4, () => `LIT_0 DUP LIT_${choices.pick([1, 3])} AND`],
      [1, () => choices.pick(['LIT -1', 'LIT_0 DUP', 'PUSH_STACK_DEPTH'])],
    ]);
  const transfer = (): string => choices.pick(['LIT_1 LIT 16 EXTRA 2', 'LIT_0 LIT 15 EXTRA 2']);
  return choices.weighted([
    [8, () => `${count()} ${choices.pick(['DUP', 'SWAP'])}`],
    [3, () => `LIT_2 LIT_3 ${count()} POP`],
    [2, () => `LIT_${choices.below(Math.log2(context.wordBytes) + 1)} SIGN_EXTEND`],
    [1, () => `LIT_0 DUP LIT ${context.variable()} ${count()} ${choices.pick(['LOAD', 'STORE', 'SIGN_EXTEND'])}`],
    [2, () => `LIT ${context.variable()} LIT_${choices.below(3)} ${transfer()}`],
    [0.5, () => 'LIT_0 DUP LIT_2 DUP BRANCHZ'],
  ]);
}

export const mitDialect: Dialect = {
  wordSizes: [4, 2, 8],
  operations: [
    ...operations('ADD MUL AND OR XOR LSHIFT RSHIFT ARSHIFT EQ LT ULT', 2, 1),
    ...operations('NEGATE NOT', 1, 1),
    ...operations('DIVMOD UDIVMOD', 2, 2),
    ...operations('PUSH_STACK_DEPTH LIT_0 LIT_3', 0, 1),
  ],
  binaryOpcodes: [0x14, 0x15, 0x1a, 0x1b],
  duplicate: 'LIT_0 DUP',
  add: 'ADD',
  jump: 'BRANCH',
  call: 'CALL',
  load: (bytes) => `${sizeOf(bytes)} LOAD`,
  store: (bytes) => `${sizeOf(bytes)} STORE`,
  literal,
  branch: (label, context) => `${addressOf(label, context)} BRANCH`,
  branchIfZero: (label, context) => `${addressOf(label, context)} BRANCHZ`,
  callTo: (label, context) => `${addressOf(label, context)} CALL`,
  subroutine,
  program: (main) => `LIT_1 LIT_2 LIT_3\n${main} HALT`,
  special,
  stacksOf: (machine) => Array.from({ length: Number(machine.registers.STACK_DEPTH) }, () => machine.pop()),
};
