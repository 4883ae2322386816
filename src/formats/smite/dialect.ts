// How the fuzzer's programs are written for SMite.

import type { Smite } from '../../../runtime/smite/instance.ts';
import { SMITE_STACK_BASES, SMITE_STACK_CELLS } from '../../../runtime/smite/shape.ts';
import { type Context, type Dialect, operations } from '../../machines/packed/generate.ts';

const literal = (value: string | number | bigint): string => `(LITERAL) ${value}`;

function special(context: Context): string {
  const { choices } = context;
  const nearStack = (): string => `${choices.pick(['SP@', 'RP@'])} ${literal(4 * choices.between(-2, 3))} +`;
  const depth = (): string => choices.pick([literal(choices.between(-2, 4)), `DUP ${literal(3)} AND`]);
  const nearlyFull = `S0@ ${literal(4 * (SMITE_STACK_CELLS - 3))} +`;
  const elsewhere = (): string => choices.pick([literal(2048), literal(2050), nearlyFull, 'R0@', 'S0@']);
  const transfer = (): string => choices.pick(['STDOUT WRITE-FILE', 'STDIN READ-FILE +']);
  return choices.weighted([
    [3, () => `${depth()} ${choices.pick(['PICK', 'ROLL'])}`],
    [3, () => `DUP >R${context.block()}${choices.pick(['R>', 'R@ R> +', 'J R> +'])}`],
    [3, () => `${nearStack()} ${choices.pick(['@', 'C@', 'OVER SWAP !', 'OVER SWAP C!'])}`],
    [2, () => `${choices.pick([nearStack, elsewhere])()} ${choices.pick(['SP!', 'RP!'])}`],
    [2, () => `${literal(context.variable())} ${literal(choices.below(5))} ${transfer()}`],
    [1, () => `DUP ${literal(context.variable())} @ ?EP!`],
    [1, () => choices.pick(['DUP THROW', 'LINK', 'EXTRA-A0', 'ARGC', '.word 0xFFFFFF01\n'])],
  ]);
}

/** The position and value of each cell that is not zero, popped ones included. */
function usedCells(machine: Smite, base: number): number[] {
  const { buffer, byteOffset } = machine.nativeAddress(base, false) as Uint8Array;
  const cells = new Int32Array(buffer, byteOffset, SMITE_STACK_CELLS);
  const used: number[] = [];
  for (let index = 0; index < cells.length; index++) if (cells[index] !== 0) used.push(index, cells[index]);
  return used;
}

export const smiteDialect: Dialect = {
  wordSizes: [4],
  operations: [
    ...operations('+ * AND OR XOR LSHIFT RSHIFT < = U<', 2, 1),
    ...operations('NEGATE INVERT', 1, 1),
    ...operations('UMOD/ SREM/ SWAP', 2, 2),
    ...operations('SP@ RP@ EP@ S0@ R0@ #S@ #R@ THROW@ MEMORY@ BAD@ -ADDRESS@', 0, 1),
    ['OVER', 2, 3],
    ['ROT', 3, 3],
    ['DROP', 1, 0],
  ],
  binaryOpcodes: [0x1e, 0x25, 0x33, 0x34],
  duplicate: 'DUP',
  add: '+',
  jump: 'EP!',
  call: 'EXECUTE',
  load: (bytes) => (bytes === 1 ? 'C@' : '@'),
  store: (bytes) => (bytes === 1 ? 'C!' : '!'),
  literal,
  branch: (label) => `${literal(label)} EP!`,
  branchIfZero: (label) => `${literal(label)} ?EP!`,
  callTo: (label) => `${literal(label)} EXECUTE`,
  subroutine: (body, { choices }) => (choices.chance(0.2) ? `R> DUP >R +${body}EXIT` : `${body}EXIT`),
  program: (main) => `${literal('handler')} THROW!\n${main} HALT\nhandler: BAD@ EP!`,
  special,
  stacksOf: (machine) => SMITE_STACK_BASES.flatMap((base) => [base, ...usedCells(machine as Smite, base)]),
};
