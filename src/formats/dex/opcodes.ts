// The instruction set, as one table. Instructions that differ only in a type or an operator share a kind.

import type { Operands } from './model.ts';

// biome-ignore format: a list of short names
export type Layout =
  | '10x' | '12x' | '11n' | '11x' | '10t' | '20t' | '22x' | '21t' | '21s' | '21h' | '21c' | '23x' | '22b' | '22t'
  | '22s' | '22c' | '30t' | '32x' | '31i' | '31t' | '31c' | '35c' | '3rc' | '45cc' | '4rcc' | '51l';

// biome-ignore format: a list of short names
export type Kind =
  | 'nop' | 'move' | 'move-result' | 'move-exception' | 'return' | 'const' | 'const-wide' | 'const-string'
  | 'const-class' | 'monitor' | 'check-cast' | 'instance-of' | 'array-length' | 'new-instance' | 'new-array'
  | 'filled-new-array' | 'fill-array-data' | 'throw' | 'goto' | 'switch' | 'compare' | 'if' | 'if-zero'
  | 'aget' | 'aput' | 'iget' | 'iput' | 'sget' | 'sput' | 'invoke' | 'unary' | 'convert' | 'binary' | 'binary-literal'
  | 'invoke-polymorphic' | 'invoke-custom' | 'const-method-handle' | 'const-method-type';

export interface Opcode {
  readonly code: number;
  readonly name: string;
  readonly layout: Layout;
  readonly kind: Kind;
  /**
   * The first letter of the descriptor of what it works on. An instruction that only moves a value does not tell an
   * integer from a float, and has `I` for both 32-bit types and `J` for both 64-bit ones.
   */
  readonly type: string;
  /** An operator, a condition, a style of call, or the type that a conversion gives. */
  readonly variant: string;
  /** What its index refers to. */
  readonly pool: Exclude<keyof Operands, 'cases' | 'data' | 'wide'> | undefined;
}

type Row = Pick<Opcode, 'name' | 'layout' | 'kind'> & Partial<Opcode>;

const LETTERS: Readonly<Record<string, string>> = {
  int: 'I',
  long: 'J',
  float: 'F',
  double: 'D',
  byte: 'B',
  char: 'C',
  short: 'S',
};

const SUFFIXES = Object.entries({
  '': 'I',
  '-wide': 'J',
  '-object': 'L',
  '-boolean': 'Z',
  '-byte': 'B',
  '-char': 'C',
  '-short': 'S',
});

const MOVED = SUFFIXES.slice(0, 3);
const CONDITIONS = ['eq', 'ne', 'lt', 'ge', 'gt', 'le'];
const STYLES = ['virtual', 'super', 'direct', 'static', 'interface'];
const FLOAT_OPERATORS = ['add', 'sub', 'mul', 'div', 'rem'];
const INTEGER_OPERATORS = [...FLOAT_OPERATORS, 'and', 'or', 'xor', 'shl', 'shr', 'ushr'];
const NUMBER_TYPES = ['int', 'long', 'float', 'double'];

function row(name: string, layout: Layout, kind: Kind, rest: Partial<Opcode> = {}): Row {
  return { name, layout, kind, ...rest };
}

function accesses(kind: Kind, layout: Layout, pool?: 'field'): Row[] {
  return SUFFIXES.map(([suffix, type]) => row(kind + suffix, layout, kind, { type, pool }));
}

function invokes(suffix: string, layout: Layout): Row[] {
  return STYLES.map((variant) => row(`invoke-${variant}${suffix}`, layout, 'invoke', { variant, pool: 'method' }));
}

/** For a name such as `add-int`. */
function operation(name: string, layout: Layout, kind: Kind): Row {
  const [variant, type] = name.split(/[-/]/);
  return row(name, layout, kind, { variant, type: LETTERS[type] });
}

function conversion(from: string, to: string): Row {
  return row(`${from}-to-${to}`, '12x', 'convert', { type: LETTERS[from], variant: LETTERS[to] });
}

function binaries(suffix: string, layout: Layout): Row[] {
  return NUMBER_TYPES.flatMap((type, position) =>
    (position < 2 ? INTEGER_OPERATORS : FLOAT_OPERATORS).map((operator) =>
      operation(`${operator}-${type}${suffix}`, layout, 'binary'),
    ),
  );
}

function withLiteral(suffix: string, layout: Layout, count: number): Row[] {
  return INTEGER_OPERATORS.slice(0, count).map((operator) => {
    const reversed = layout === '22s' ? 'rsub-int' : 'rsub-int/lit8';
    return operation(operator === 'sub' ? reversed : `${operator}-int${suffix}`, layout, 'binary-literal');
  });
}

/** Runs of consecutive opcodes, by the first one's code. */
const RUNS: readonly [first: number, rows: Row[]][] = [
  [
    0x00,
    [
      row('nop', '10x', 'nop'),
      ...MOVED.flatMap(([suffix, type]) => [
        row(`move${suffix}`, '12x', 'move', { type }),
        row(`move${suffix}/from16`, '22x', 'move', { type }),
        row(`move${suffix}/16`, '32x', 'move', { type }),
      ]),
      ...MOVED.map(([suffix, type]) => row(`move-result${suffix}`, '11x', 'move-result', { type })),
      row('move-exception', '11x', 'move-exception'),
      row('return-void', '10x', 'return', { type: 'V' }),
      ...MOVED.map(([suffix, type]) => row(`return${suffix}`, '11x', 'return', { type })),
      row('const/4', '11n', 'const'),
      row('const/16', '21s', 'const'),
      row('const', '31i', 'const'),
      row('const/high16', '21h', 'const'),
      row('const-wide/16', '21s', 'const-wide'),
      row('const-wide/32', '31i', 'const-wide'),
      row('const-wide', '51l', 'const-wide'),
      row('const-wide/high16', '21h', 'const-wide'),
      row('const-string', '21c', 'const-string', { pool: 'string' }),
      row('const-string/jumbo', '31c', 'const-string', { pool: 'string' }),
      row('const-class', '21c', 'const-class', { pool: 'type' }),
      row('monitor-enter', '11x', 'monitor', { variant: 'enter' }),
      row('monitor-exit', '11x', 'monitor', { variant: 'exit' }),
      row('check-cast', '21c', 'check-cast', { pool: 'type' }),
      row('instance-of', '22c', 'instance-of', { pool: 'type' }),
      row('array-length', '12x', 'array-length'),
      row('new-instance', '21c', 'new-instance', { pool: 'type' }),
      row('new-array', '22c', 'new-array', { pool: 'type' }),
      row('filled-new-array', '35c', 'filled-new-array', { pool: 'type' }),
      row('filled-new-array/range', '3rc', 'filled-new-array', { pool: 'type' }),
      row('fill-array-data', '31t', 'fill-array-data'),
      row('throw', '11x', 'throw'),
      row('goto', '10t', 'goto'),
      row('goto/16', '20t', 'goto'),
      row('goto/32', '30t', 'goto'),
      row('packed-switch', '31t', 'switch', { variant: 'packed' }),
      row('sparse-switch', '31t', 'switch', { variant: 'sparse' }),
      ...['cmpl-float', 'cmpg-float', 'cmpl-double', 'cmpg-double', 'cmp-long'].map((name) =>
        operation(name, '23x', 'compare'),
      ),
      ...CONDITIONS.map((variant) => row(`if-${variant}`, '22t', 'if', { variant })),
      ...CONDITIONS.map((variant) => row(`if-${variant}z`, '21t', 'if-zero', { variant })),
    ],
  ],
  [
    0x44,
    [
      ...accesses('aget', '23x'),
      ...accesses('aput', '23x'),
      ...accesses('iget', '22c', 'field'),
      ...accesses('iput', '22c', 'field'),
      ...accesses('sget', '21c', 'field'),
      ...accesses('sput', '21c', 'field'),
      ...invokes('', '35c'),
    ],
  ],
  [0x74, invokes('/range', '3rc')],
  [
    0x7b,
    [
      ...['neg-int', 'not-int', 'neg-long', 'not-long', 'neg-float', 'neg-double'].map((name) =>
        operation(name, '12x', 'unary'),
      ),
      ...NUMBER_TYPES.flatMap((from) => NUMBER_TYPES.filter((to) => to !== from).map((to) => conversion(from, to))),
      ...['byte', 'char', 'short'].map((to) => conversion('int', to)),
      ...binaries('', '23x'),
      ...binaries('/2addr', '12x'),
      ...withLiteral('/lit16', '22s', 8),
      ...withLiteral('/lit8', '22b', 11),
    ],
  ],
  [
    0xfa,
    [
      row('invoke-polymorphic', '45cc', 'invoke-polymorphic', { pool: 'method' }),
      row('invoke-polymorphic/range', '4rcc', 'invoke-polymorphic', { pool: 'method' }),
      row('invoke-custom', '35c', 'invoke-custom', { pool: 'site' }),
      row('invoke-custom/range', '3rc', 'invoke-custom', { pool: 'site' }),
      row('const-method-handle', '21c', 'const-method-handle', { pool: 'handle' }),
      row('const-method-type', '21c', 'const-method-type', { pool: 'prototype' }),
    ],
  ],
];

export const OPCODES: readonly Opcode[] = RUNS.flatMap(([first, rows]) =>
  rows.map(({ name, layout, kind, type = '', variant = '', pool }, position) => {
    return { code: first + position, name, layout, kind, type, variant, pool };
  }),
);

const BY_CODE = new Map(OPCODES.map((opcode) => [opcode.code, opcode]));
const BY_NAME = new Map(OPCODES.map((opcode) => [opcode.name, opcode]));

export function opcodeAt(code: number): Opcode | undefined {
  return BY_CODE.get(code);
}

export function opcodeNamed(name: string): Opcode {
  const opcode = BY_NAME.get(name);
  if (opcode === undefined) throw new Error(`there is no instruction ${name}`);
  return opcode;
}

/** The ending of the name of the load or store that suits a type. */
export function accessSuffix(type: string): string {
  const letter = { F: 'I', D: 'J', '[': 'L' }[type[0]] ?? type[0];
  return (SUFFIXES.find(([, moved]) => moved === letter) as [string, string])[0];
}

/** The same for a move or a return. */
export function moveSuffix(type: string): string {
  return 'ZBCS'.includes(type) ? '' : accessSuffix(type);
}

/** In 16-bit units. */
export function sizeOf({ layout }: Opcode): number {
  return Number(layout[0]);
}

export function isShift({ variant }: Opcode): boolean {
  return variant === 'shl' || variant === 'shr' || variant === 'ushr';
}

export function fallsThrough({ kind }: Opcode): boolean {
  return kind !== 'goto' && kind !== 'return' && kind !== 'throw';
}

export function isBranch({ kind }: Opcode): boolean {
  return kind === 'goto' || kind === 'if' || kind === 'if-zero';
}

// biome-ignore format: a list of short names
const NEVER_THROWING = new Set<Kind>([
  'nop', 'move', 'move-result', 'move-exception', 'return', 'const', 'const-wide', 'goto', 'switch', 'compare', 'if',
  'if-zero', 'unary', 'convert',
]);

export function canThrow({ kind, type, variant }: Opcode): boolean {
  if (kind !== 'binary' && kind !== 'binary-literal') return !NEVER_THROWING.has(kind);
  return (variant === 'div' || variant === 'rem') && (type === 'I' || type === 'J');
}
