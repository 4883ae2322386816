// How the fuzzer's programs are written for Beetle.

import { type Context, type Dialect, operations } from '../../machines/packed/generate.ts';

const literal = (value: string | number | bigint): string => `(LITERAL) ${value}`;

/** Either form of an instruction that has an immediate one. */
const either = (name: string, label: string, { choices }: Context): string =>
  `${name}${choices.chance(0.5) ? 'I' : ''} ${label}`;

function countedLoop(context: Context): string {
  const { choices } = context;
  const [top, step] = [context.label(), choices.pick([1, 2, -1, -3])];
  const limit = literal(step * choices.between(1, 3));
  const body = `${top}: ${choices.pick(['R@', 'J', '0'])} +${context.block()}`;
  const close = step === 1 ? either('(LOOP)', top, context) : `${literal(step)} ${either('(+LOOP)', top, context)}`;
  return `${limit} 0 (DO)\n${body}${close}`;
}

/** Runs a block on a Beetle of its own, to its HALT or for one instruction. */
function nested(context: Context): string {
  const { choices } = context;
  const [inner, done] = [context.label(), context.label()];
  const start = `${literal(3000)} ${literal(3200)} ${literal(inner)} ${literal(choices.pick([0, 0x551a, 0x5b, 0x70]))}`;
  return `${start} ${choices.pick(['RUN', 'STEP'])} BRANCHI ${done}\n${inner}: 1 DUP${context.block()}HALT\n${done}:`;
}

function special(context: Context): string {
  const { choices } = context;
  const small = (): string => `(LITERAL)I ${choices.between(-2, 4)}`;
  const nearStack = (): string => `${choices.pick(['SP@', 'RP@'])} (LITERAL)I ${4 * choices.between(-3, 2)} +`;
  const label = context.label();
  const elsewhere = (): string => literal(choices.pick([`${label}+8`, 'v3', 2048, 2050, 8, 4096]));
  return choices.weighted([
    [3, () => `${choices.pick([small(), 'DUP (LITERAL)I 3 AND'])} ${choices.pick(['PICK', 'ROLL'])}`],
    [2, () => `DUP >R${context.block()}${choices.pick(['R>', 'R@ R> +', '0 >R UNLOOP'])}`],
    [3, () => countedLoop(context)],
    [3, () => `${nearStack()} ${choices.pick(['@', 'C@', 'OVER SWAP !', 'OVER SWAP C!', '1 SWAP +!'])}`],
    [1, () => `DUP ${literal(context.variable())} +!`],
    [2, () => `${choices.pick([nearStack, elsewhere])()} ${choices.pick(['SP!', 'RP!'])}\n${label}:`],
    [1, () => `${literal(label)} ${literal('v0')} ! ${literal('v0')} @EXECUTE\n${label}: R> DROP`],
    [2, () => `DUP (LITERAL)I ${choices.pick([2, 0, 1, 3, 13])} LIB`],
    [1, () => choices.pick(['DUP THROW', 'OS', 'LINK', '.word 0xFFFFFF01\n'])],
    [1, () => nested(context)],
  ]);
}

export const beetleDialect: Dialect = {
  wordSizes: [4],
  operations: [
    ...operations('+ - >-< * / MOD MAX MIN AND OR XOR LSHIFT RSHIFT < > = <> U< U> NIP', 2, 1),
    ...operations('0< 0> 0= 0<> 1+ 1- CELL+ CELL- 2/ CELLS ABS NEGATE INVERT 1LSHIFT 1RSHIFT ?DUP', 1, 1),
    ...operations('/MOD U/MOD S/REM SWAP', 2, 2),
    ...operations('0 1 -1 CELL -CELL (CREATE) SP@ RP@', 0, 1),
    ...operations('OVER TUCK', 2, 3),
    ...operations('ROT -ROT', 3, 3),
    ['DROP', 1, 0],
  ],
  binaryOpcodes: [0x1e, 0x1f, 0x25, 0x34, 0x08],
  duplicate: 'DUP',
  add: '+',
  jump: '>R EXIT',
  call: 'EXECUTE',
  load: (bytes) => (bytes === 1 ? 'C@' : '@'),
  store: (bytes) => (bytes === 1 ? 'C!' : '!'),
  literal,
  branch: (label, context) => either('BRANCH', label, context),
  branchIfZero: (label, context) => either('?BRANCH', label, context),
  callTo: (label, context) => either('CALL', label, context),
  subroutine: (body, { choices }) => (choices.chance(0.2) ? `R> DUP >R +${body}EXIT` : `${body}EXIT`),
  program: (main) => `${literal('handler')} 0 !\n${main} HALT\nhandler: (LITERAL)I 8 @ >R EXIT`,
  special,
  stacksOf: () => [],
};
