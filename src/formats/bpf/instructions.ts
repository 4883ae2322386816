// Every instruction of RFC 9669, one row each. The decoder, assembler, disassembler and fuzzer all work from this.

import { joinBigInt } from '../../../runtime/values.ts';

export const SLOT_SIZE = 8;
export const FRAME_POINTER = 10;

export type Field = 'dst' | 'src' | 'offset' | 'imm';

/** How an operand is written. `near` and `far` are jump distances, in `offset` and in `imm`. */
export type Operand = 'dst' | 'src' | 'imm' | 'nextImm' | 'imm64' | 'near' | 'far' | '[dst]' | '[src]';

export const FIELDS_OF_OPERAND: Readonly<Record<Operand, readonly Field[]>> = {
  dst: ['dst'],
  src: ['src'],
  imm: ['imm'],
  nextImm: [],
  imm64: ['imm'],
  near: ['offset'],
  far: ['imm'],
  '[dst]': ['dst', 'offset'],
  '[src]': ['src', 'offset'],
};

const ARITHMETIC = {
  add: 0x00,
  sub: 0x10,
  mul: 0x20,
  div: 0x30,
  sdiv: 0x30,
  or: 0x40,
  and: 0x50,
  lsh: 0x60,
  rsh: 0x70,
  mod: 0x90,
  smod: 0x90,
  xor: 0xa0,
  mov: 0xb0,
  arsh: 0xc0,
} as const;

const TESTS = {
  eq: 0x10,
  gt: 0x20,
  ge: 0x30,
  set: 0x40,
  ne: 0x50,
  sgt: 0x60,
  sge: 0x70,
  lt: 0xa0,
  le: 0xb0,
  slt: 0xc0,
  sle: 0xd0,
} as const;

export type Arithmetic = keyof typeof ARITHMETIC | 'neg';
export type Test = keyof typeof TESTS;
export type AtomicOperation = 'add' | 'or' | 'and' | 'xor' | 'xchg' | 'cmpxchg';
export type Width = 32 | 64;

/** What a 64-bit immediate stands for, in the order of the `src` field. */
const IMMEDIATES = ['number', 'mapByFd', 'valueByFd', 'variable', 'code', 'mapByIndex', 'valueByIndex'] as const;

export type Meaning =
  | { readonly kind: 'arithmetic'; readonly operation: Arithmetic; readonly width: Width }
  | { readonly kind: 'extend'; readonly from: number; readonly width: Width }
  | { readonly kind: 'swap'; readonly order: 'le' | 'be' | 'bswap'; readonly bits: number }
  | { readonly kind: 'immediate'; readonly of: (typeof IMMEDIATES)[number] }
  | { readonly kind: 'load'; readonly size: number; readonly signed: boolean }
  | { readonly kind: 'store' | 'packet'; readonly size: number }
  | { readonly kind: 'atomic'; readonly operation: AtomicOperation; readonly size: number; readonly fetches: boolean }
  | { readonly kind: 'branch'; readonly test: Test; readonly width: Width }
  | { readonly kind: 'call'; readonly of: 'helper' | 'local' | 'btf' | 'register' }
  | { readonly kind: 'jump' | 'exit' };

export interface Encoding {
  readonly mnemonic: string;
  readonly opcode: number;
  readonly operands: readonly Operand[];
  /** The fields that tell this row from others with its opcode. Any other field that no operand uses must be zero. */
  readonly fixed: Partial<Record<Field, number>>;
  /** Whether the value to work with is the register `src`, as opposed to `imm`. */
  readonly usesSource: boolean;
}

export type Form = Meaning & Encoding;

export type FormOf<Kind extends Form['kind']> = Form & { readonly kind: Kind };

export interface Instruction extends Readonly<Record<Field, number>> {
  readonly form: Form;
  /** The `imm` of the second slot, for a 64-bit immediate. */
  readonly nextImm: number;
  /** Its offset in the file. */
  readonly place: number;
}

const CLASS = { LD: 0, LDX: 1, ST: 2, STX: 3, ALU: 4, JMP: 5, JMP32: 6, ALU64: 7 };
const MODE = { ABS: 0x20, IND: 0x40, MEM: 0x60, MEMSX: 0x80, ATOMIC: 0xc0 };
const FROM_REGISTER = 0x08;
const NEG = 0x80;
const END = 0xd0;
const CALL = 0x80;
const EXIT = 0x90;
const FETCH = 0x01;

export const CALL_BY_REGISTER = CALL | FROM_REGISTER | CLASS.JMP;

const SIZES = [
  { suffix: 'b', size: 1, code: 0x10 },
  { suffix: 'h', size: 2, code: 0x08 },
  { suffix: 'w', size: 4, code: 0x00 },
  { suffix: 'dw', size: 8, code: 0x18 },
];

function row(mnemonic: string, opcode: number, operands: Operand[], meaning: Meaning, fixed = {}): Form {
  return { ...meaning, mnemonic, opcode, operands, fixed, usesSource: operands.includes('src') };
}

function entriesOf<Key extends string>(table: Readonly<Record<Key, number>>): [Key, number][] {
  return Object.entries(table) as [Key, number][];
}

function rowsOfWidth(width: Width): Form[] {
  const [suffix, alu, jmp] = width === 32 ? ['32', CLASS.ALU, CLASS.JMP32] : ['', CLASS.ALU64, CLASS.JMP];
  const arithmetic = entriesOf(ARITHMETIC).flatMap(([operation, code]) => {
    const meaning: Meaning = { kind: 'arithmetic', operation, width };
    const fixed = operation === 'sdiv' || operation === 'smod' ? { offset: 1 } : {};
    return [
      row(operation + suffix, code | alu, ['dst', 'imm'], meaning, fixed),
      row(operation + suffix, code | FROM_REGISTER | alu, ['dst', 'src'], meaning, fixed),
    ];
  });
  const move = ARITHMETIC.mov | FROM_REGISTER | alu;
  const extensions = [8, 16, 32]
    .filter((from) => from < width)
    .map((from) =>
      row(`movsx${from}${width}`, move, ['dst', 'src'], { kind: 'extend', from, width }, { offset: from }),
    );
  const branches = entriesOf(TESTS).flatMap(([test, code]) => [
    row(`j${test}${suffix}`, code | jmp, ['dst', 'imm', 'near'], { kind: 'branch', test, width }),
    row(`j${test}${suffix}`, code | FROM_REGISTER | jmp, ['dst', 'src', 'near'], { kind: 'branch', test, width }),
  ]);
  return [
    ...arithmetic,
    row(`neg${suffix}`, NEG | alu, ['dst'], { kind: 'arithmetic', operation: 'neg', width }),
    ...extensions,
    ...branches,
    row(`ja${suffix}`, jmp, [width === 32 ? 'far' : 'near'], { kind: 'jump' }),
    ...atomicRows(width / 8, suffix),
  ];
}

function atomicRows(size: number, suffix: string): Form[] {
  const opcode = MODE.ATOMIC | SIZES[Math.log2(size)].code | CLASS.STX;
  const atomic = (prefix: string, operation: AtomicOperation, imm: number): Form => {
    const meaning: Meaning = { kind: 'atomic', operation, size, fetches: (imm & FETCH) !== 0 };
    return row(`${prefix} ${operation}${suffix}`, opcode, ['[dst]', 'src'], meaning, { imm });
  };
  const simple = (['add', 'or', 'and', 'xor'] as const).flatMap((operation) => [
    atomic('lock', operation, ARITHMETIC[operation]),
    atomic('lock fetch', operation, ARITHMETIC[operation] | FETCH),
  ]);
  return [...simple, atomic('lock', 'xchg', 0xe0 | FETCH), atomic('lock', 'cmpxchg', 0xf0 | FETCH)];
}

function swapRows(bits: number): Form[] {
  const opcodes = { le: END | CLASS.ALU, be: END | FROM_REGISTER | CLASS.ALU, bswap: END | CLASS.ALU64 };
  return entriesOf(opcodes).map(([order, opcode]) =>
    row(`${order}${bits}`, opcode, ['dst'], { kind: 'swap', order, bits }, { imm: bits }),
  );
}

function memoryRows({ suffix, size, code }: (typeof SIZES)[number]): Form[] {
  const ofEverySize = [
    row(`ldx${suffix}`, MODE.MEM | code | CLASS.LDX, ['dst', '[src]'], { kind: 'load', size, signed: false }),
    row(`st${suffix}`, MODE.MEM | code | CLASS.ST, ['[dst]', 'imm'], { kind: 'store', size }),
    row(`stx${suffix}`, MODE.MEM | code | CLASS.STX, ['[dst]', 'src'], { kind: 'store', size }),
  ];
  if (size === 8) return ofEverySize;
  return [
    ...ofEverySize,
    row(`ldxs${suffix}`, MODE.MEMSX | code | CLASS.LDX, ['dst', '[src]'], { kind: 'load', size, signed: true }),
    row(`ldabs${suffix}`, MODE.ABS | code | CLASS.LD, ['imm'], { kind: 'packet', size }),
    row(`ldind${suffix}`, MODE.IND | code | CLASS.LD, ['src', 'imm'], { kind: 'packet', size }),
  ];
}

function immediateRow(mnemonic: string, of: (typeof IMMEDIATES)[number], ...operands: Operand[]): Form {
  return row(mnemonic, 0x18, ['dst', ...operands], { kind: 'immediate', of }, { src: IMMEDIATES.indexOf(of) });
}

export const FORMS: readonly Form[] = [
  ...rowsOfWidth(64),
  ...rowsOfWidth(32),
  ...[16, 32, 64].flatMap(swapRows),
  ...SIZES.flatMap(memoryRows),
  immediateRow('lddw', 'number', 'imm64'),
  immediateRow('lddw map_by_fd', 'mapByFd', 'imm'),
  immediateRow('lddw map_val_by_fd', 'valueByFd', 'imm', 'nextImm'),
  immediateRow('lddw var_addr', 'variable', 'imm'),
  immediateRow('lddw code_addr', 'code', 'far'),
  immediateRow('lddw map_by_idx', 'mapByIndex', 'imm'),
  immediateRow('lddw map_val_by_idx', 'valueByIndex', 'imm', 'nextImm'),
  row('call', CALL | CLASS.JMP, ['imm'], { kind: 'call', of: 'helper' }, { src: 0 }),
  row('call local', CALL | CLASS.JMP, ['far'], { kind: 'call', of: 'local' }, { src: 1 }),
  row('call btf', CALL | CLASS.JMP, ['imm'], { kind: 'call', of: 'btf' }, { src: 2 }),
  // This one is not in the RFC, but clang and the conformance suite have it.
  row('call', CALL_BY_REGISTER, ['dst'], { kind: 'call', of: 'register' }),
  row('exit', EXIT | CLASS.JMP, [], { kind: 'exit' }),
];

export function lengthOf(form: Form): number {
  return form.kind === 'immediate' ? 2 * SLOT_SIZE : SLOT_SIZE;
}

/** The place that a jump, a local call or a code address leads to, unless a relocation says otherwise. */
export function targetOf({ form, place, offset, imm }: Instruction): number | undefined {
  const last = form.operands.at(-1);
  if (last !== 'near' && last !== 'far') return undefined;
  return place + ((last === 'near' ? offset : imm) + 1) * SLOT_SIZE;
}

export function immediate64({ imm, nextImm }: Instruction): bigint {
  return joinBigInt(imm, nextImm);
}

/** The register that the instruction's operands name as its result, if any. */
export function resultRegister({ form, dst, src }: Instruction): number | undefined {
  if (form.kind !== 'atomic')
    return form.operands[0] === 'dst' && !['branch', 'call'].includes(form.kind) ? dst : undefined;
  if (form.operation === 'cmpxchg') return 0;
  return form.fetches ? src : undefined;
}
