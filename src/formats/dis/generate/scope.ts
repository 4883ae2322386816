// The variables of a generated program. One set of fields is the layout of the globals, of each function's locals and
// of the records in the heap, so that an operand of any type can be had in every addressing mode.

import type { TypeDescriptor } from '../../../../runtime/dis/image.ts';
import { DIS_FRAME } from '../../../../runtime/dis/memory/layout.ts';
import type { Choices } from '../../../fuzz/choices.ts';
import { NO_OPERAND, type Operand } from '../module.ts';
import type { Mnemonic } from '../opcodes.ts';
import { after, immediate, type Label, Layout, ModuleBuilder, newLabel, POINTER, through, WORD } from './builder.ts';

const EIGHT_BYTES: TypeDescriptor = { size: 8, pointers: [] };

/** The suffix is that of the type's `mov`, `cons`, `head` and `newc`. */
export const TYPES = {
  word: { ...WORD, suffix: 'w' },
  byte: { size: 1, pointers: [], suffix: 'b' },
  big: { ...EIGHT_BYTES, suffix: 'l' },
  real: { ...EIGHT_BYTES, suffix: 'f' },
  string: { ...POINTER, suffix: 'p' },
  /** A word, and then a string. */
  pair: { size: 8, pointers: [4], suffix: 'mp' },
  words: { size: 12, pointers: [], suffix: 'm' },
  bytes: { size: 3, pointers: [], suffix: 'm' },
  array: { ...POINTER, suffix: 'p' },
  list: { ...POINTER, suffix: 'p' },
  record: { ...POINTER, suffix: 'p' },
} as const;

export type Type = keyof typeof TYPES;

export interface Field {
  readonly type: Type;
  readonly offset: number;
}

const ELEMENT_TYPES: readonly Type[] = ['word', 'byte', 'big', 'real', 'string', 'pair', 'words', 'bytes'];

const FIELD_TYPES: readonly Type[] = ['word', 'byte', 'big', 'real', 'string', 'array', 'list', 'record'];

const PARTS: Partial<Record<Type, readonly Type[]>> = {
  pair: ['word', 'string'],
  words: ['word', 'word', 'word'],
  bytes: ['byte', 'byte', 'byte'],
};

const WORDS = [0, 1, -1, 2, 3, 7, 31, 32, 33, 63, 64, 255, 256, -128, 0x1f600, 0x7fffffff, -0x80000000, 0x12345678];
const REALS = [0, -0, 1, -1.5, 2.5, 0.1, 0.49999999999999994, 2 ** 31, -(2 ** 31), 2 ** 63, 1e-310, 1e300, 1 / 0];
export const STRINGS = ['', '-12', '1.5e3', '9999999999', 'a', 'ab c', 'abc', 'é', '世界😀'];

export interface Routine {
  readonly entry: Label;
  readonly frame: Layout;
  readonly returns: Type | undefined;
}

/** Every function's first argument says how much deeper it may recurse. Its locals follow. */
export const DEPTH_SLOT = DIS_FRAME.arguments;
export const LOCALS_SLOT = DEPTH_SLOT + 8;

/** What the functions of one module share. */
export class Plan extends ModuleBuilder {
  readonly fields: Field[] = [];
  readonly record = new Layout();
  /** Of every array, list and channel. */
  readonly element: Type;
  readonly globals: Operand;
  readonly nil: Operand;
  /** The module itself, and `$Sys`. */
  readonly self: Operand;
  readonly sys: Operand;
  /** The first is `init`. */
  readonly routines: Routine[];
  readonly exported: Routine[] = [];
  /** Each generates a spawned function. They come last, outside the range of any other function's handler. */
  readonly threads: (() => void)[] = [];

  constructor(choices: Choices) {
    super();
    this.element = choices.pick(ELEMENT_TYPES);
    for (const type of [
      'word',
      this.element,
      ...choices.many('field', 1, 3, () => choices.pick(FIELD_TYPES)),
    ] as Type[]) {
      const offset = this.record.add(TYPES[type]);
      const parts = PARTS[type]?.map((part, index) => ({ type: part, offset: offset + index * TYPES[part].size }));
      this.fields.push({ type, offset }, ...(parts ?? []));
    }
    this.record.size = Math.ceil(this.record.size / 8) * 8;
    this.globals = this.global(this.record);
    [this.nil, this.self, this.sys] = [POINTER, POINTER, POINTER].map((type) => this.global(type));
    const results = [undefined, ...this.fields.map(({ type }) => type)];
    const callees = choices.many('function', 0, 2, () => this.newRoutine(choices.pick(results)));
    this.routines = [this.newRoutine(undefined), ...callees];
  }

  has(type: Type): boolean {
    return this.fields.some((field) => field.type === type);
  }

  /** The operand that gives a structure's size or type. */
  sizeOperand(type: Type): Operand {
    const { suffix, size } = TYPES[type];
    return suffix === 'm' ? immediate(size) : suffix === 'mp' ? this.type(TYPES[type]) : NO_OPERAND;
  }

  /** Emits the member of a family of instructions that suits the type. */
  typed(family: 'mov' | 'cons' | 'head', type: Type, s: Operand, d: Operand): void {
    this.emit(`${family}${TYPES[type].suffix}` as Mnemonic, s, this.sizeOperand(type), d);
  }

  private newRoutine(returns: Type | undefined): Routine {
    const frame = new Layout(LOCALS_SLOT);
    frame.add(this.record);
    return { entry: newLabel(), frame, returns };
  }
}

export const slot = (value: number): Operand => ({ mode: 'fp', value, field: 0 });

/** One function, while its code is generated. */
export class Scope {
  readonly choices: Choices;
  readonly plan: Plan;
  readonly routine: Routine;

  constructor(choices: Choices, plan: Plan, routine: Routine) {
    this.choices = choices;
    this.plan = plan;
    this.routine = routine;
  }

  temporary(type: TypeDescriptor = WORD): Operand {
    return slot(this.routine.frame.add(type));
  }

  field(type: Type, base: Operand): Operand {
    return after(base, this.choices.pick(this.plan.fields.filter((field) => field.type === type)).offset);
  }

  local(type: Type): Operand {
    return this.field(type, slot(LOCALS_SLOT));
  }

  /** One that a middle operand can name. */
  direct(type: Type): Operand {
    return this.choices.chance(0.3) ? this.field(type, this.plan.globals) : this.local(type);
  }

  /** Seldom nil. */
  filled(type: 'record' | 'array' | 'list', holder = this.direct(type)): Operand {
    const { plan, choices } = this;
    if (choices.chance(0.2)) return holder;
    plan.unless('bnew', plan.nil, holder, () => {
      if (type === 'record') plan.move('new', plan.type(plan.record), holder);
      else if (type === 'array') plan.emit('newa', immediate(4), plan.type(TYPES[plan.element]), holder);
      else plan.typed('cons', plan.element, this.direct(plan.element), holder);
    });
    return holder;
  }

  variable(type: Type): Operand {
    const isInRecord = this.plan.has('record') && this.choices.chance(0.2);
    return isInRecord ? this.field(type, through(this.filled('record'))) : this.direct(type);
  }

  source(type: Type): Operand {
    return this.constantAtTimes(type) ?? this.variable(type);
  }

  middle(type: Type): Operand {
    return this.constantAtTimes(type) ?? this.direct(type);
  }

  /** An index or a length that is mostly small. */
  small(): Operand {
    const { choices, plan } = this;
    if (!choices.chance(0.3)) return immediate(choices.pick([0, 0, 1, 1, 2, 3, 4, -1]));
    const masked = this.temporary();
    plan.emit('andw', this.source('word'), immediate(3), masked);
    return masked;
  }

  private constantAtTimes(type: Type): Operand | undefined {
    const { choices, plan } = this;
    if (type in PARTS || !choices.chance(0.4)) return undefined;
    if (type === 'byte') return immediate(choices.pick(WORDS) & 0xff);
    if (type === 'big') return plan.table([choices.pick(WORDS), choices.pick(WORDS)]);
    if (type === 'real') return plan.table([...new Int32Array(Float64Array.of(choices.pick(REALS)).buffer)]);
    if (type === 'string') return plan.table([choices.pick(STRINGS)]);
    if (type !== 'word') return plan.nil;
    const word = choices.pick(WORDS);
    return Math.abs(word) < 0x8000 ? immediate(word) : plan.table([word]);
  }
}
