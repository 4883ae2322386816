// A method's body: blocks of statements, joined by branches and handlers that may lead anywhere. A jump backwards
// spends fuel, so every loop ends.

import type { Choices } from '../../../fuzz/choices.ts';
import { type Label, Listing } from '../encode/listing.ts';
import { type Catch, type Code, isReference, OBJECT, type Prototype, widthOf } from '../model.ts';
import { accessSuffix, moveSuffix } from '../opcodes.ts';
import { ELEMENT_WIDTHS } from '../verify.ts';
import { chooseInteger, loadConstant } from './constants.ts';
import { Expressions, SCRATCH_COUNT, type Variable } from './expressions.ts';
import {
  ARRAY_LENGTH,
  ARRAY_TYPES,
  BASE,
  type Callee,
  EXCEPTION_TYPES,
  fieldOf,
  LAZY,
  MAIN,
  NUMBER_TYPES,
  STORED_TYPES,
  VALUE_TYPES,
} from './world.ts';

const FUEL_REGISTER = SCRATCH_COUNT;
const FUEL = 5;
const MOST_BLOCKS = 5;
const DEPTH = 2;

class BodyGenerator {
  private readonly out = new Listing();
  private readonly choices: Choices;
  private readonly callees: readonly Callee[];
  private readonly result: string;
  private readonly locals: readonly Variable[];
  private readonly registerCount: number;
  private readonly expressions: Expressions;
  /** The last is the exit. */
  private readonly blocks: readonly Label[];
  /** Write the code that edges lead through, which comes after the exit. */
  private readonly detours: (() => void)[] = [];
  private current = 0;

  constructor(choices: Choices, { params, result }: Prototype, callees: readonly Callee[]) {
    let next = FUEL_REGISTER + 1;
    const allot = (type: string): Variable => {
      next += widthOf(type);
      return { type, register: next - widthOf(type) };
    };
    this.choices = choices;
    this.callees = callees;
    this.result = result;
    this.locals = [...new Set(VALUE_TYPES)].map(allot);
    this.expressions = new Expressions(this.out, choices, [...params.map(allot), ...this.locals], callees);
    this.registerCount = next;
    this.blocks = Array.from({ length: MOST_BLOCKS + 1 }, () => this.out.newLabel());
  }

  generate(): Code {
    const { choices, out, blocks } = this;
    out.emit('const/16', { a: FUEL_REGISTER, literal: FUEL });
    for (const { type, register } of this.locals) {
      if (isReference(type) || choices.chance(0.5))
        out.emit(`sget${accessSuffix(type)}`, { a: register }, staticOf(type));
      else loadConstant(out, choices, type, register);
    }
    choices.many('block', 1, choices.chance(0.3) ? MOST_BLOCKS : 2, () => this.block());
    for (const label of blocks.slice(this.current)) out.place(label);
    this.exit();
    for (const detour of this.detours) detour();
    return out.finish(this.registerCount);
  }

  /** The host sees the numbers in the static fields. */
  private exit(): void {
    const { out, result } = this;
    for (const { type, register } of this.locals) {
      if (!isReference(type)) out.emit(`sput${accessSuffix(type)}`, { a: register }, staticOf(type));
    }
    if (result === 'V') out.emit('return-void');
    else out.emit(`return${moveSuffix(result)}`, { a: this.expressions.variable(result) });
  }

  private block(): void {
    const { choices, out } = this;
    out.place(this.blocks[this.current]);
    out.handlers = choices.chance(0.5) ? this.handlers() : undefined;
    choices.many('statement', 1, 2, () => this.statement());
    choices.weighted([
      [3, () => out.emit('nop')],
      [10, () => this.expressions.branchIf(this.edge(), 0, 1)],
      [3, () => this.switch()],
      [1, () => out.emit(choices.pick(['goto/16', 'goto/32']), { target: this.edge() })],
      [out.handlers ? 1 : 0, () => this.throw()],
    ]);
    out.handlers = undefined;
    this.current++;
  }

  private detour(write: () => void): Label {
    const label = this.out.newLabel();
    this.detours.push(() => {
      this.out.place(label);
      write();
    });
    return label;
  }

  /** A label that leads to any block. */
  private edge(): Label {
    const { choices, out, blocks, current } = this;
    if (!choices.chance(0.5)) return blocks[Math.min(current + 1 + choices.below(3), MOST_BLOCKS)];
    const target = blocks[choices.below(current + 1)];
    return this.detour(() => {
      out.emit('add-int/lit8', { a: FUEL_REGISTER, b: FUEL_REGISTER, literal: -1 });
      out.emit('if-gtz', { a: FUEL_REGISTER, target });
      out.emit('goto/16', { target: blocks[current + 1] });
    });
  }

  private handlers(): Catch[] {
    const { choices, out } = this;
    const types = choices.many('catch', 0, 2, () => choices.pick(EXCEPTION_TYPES));
    const catchesAll = types.length === 0 || choices.chance(0.5);
    return [...types, ...(catchesAll ? [undefined] : [])].map((type) => {
      const target = this.edge();
      if (!choices.chance(0.5)) return { type, target };
      const a = this.expressions.variable(OBJECT);
      const keepException = (): void => {
        out.emit('move-exception', { a });
        out.emit('goto/16', { target });
      };
      return { type, target: this.detour(keepException) };
    });
  }

  private switch(): void {
    const { choices, out } = this;
    const isPacked = choices.chance(0.5);
    const first = choices.between(-2, 2);
    const keys = choices.many('case', 1, 4, (index) => (isPacked ? first + index : chooseInteger(choices)));
    const cases = [...new Set(keys)].sort((a, b) => a - b).map((key) => ({ key, target: this.edge() }));
    this.expressions.value('I', 0, 1);
    if (isPacked) out.emit('rem-int/lit8', { a: 0, b: 0, literal: 4 });
    out.emit(isPacked ? 'packed-switch' : 'sparse-switch', { a: 0 }, { cases });
  }

  private throw(): void {
    this.expressions.construct(this.choices.pick(EXCEPTION_TYPES), 0);
    this.out.emit('throw', { a: 0 });
  }

  private statement(): void {
    const { choices, expressions } = this;
    choices.weighted([
      [5, () => this.assign(choices.pick(VALUE_TYPES))],
      [5, () => this.operate(choices.pick(NUMBER_TYPES))],
      [1, () => this.storeStatic(choices.pick(choices.chance(0.2) ? ARRAY_TYPES : STORED_TYPES))],
      [2, () => this.storeField(choices.pick(STORED_TYPES))],
      [3, () => this.storeElement(choices.pick(STORED_TYPES))],
      [1, () => expressions.call(choices.pick(this.callees), 0, 1)],
      [0.3, () => this.fillArray(choices.pick(Object.keys(ELEMENT_WIDTHS).filter((type) => type !== 'Z')))],
      [0.3, () => this.lock()],
    ]);
  }

  private assign(type: string): void {
    const { expressions } = this;
    const start = this.choices.below(2);
    expressions.value(type, start, DEPTH);
    // A pair may be moved onto its own upper half.
    const last = start + this.choices.below(2);
    if (last !== start) expressions.move(type, last, start);
    // `Base` is assigned only to the local, since a parameter of that type may be the receiver.
    const variable = type === BASE ? this.locals.find((local) => local.type === type) : undefined;
    expressions.move(type, variable?.register ?? expressions.variable(type), last);
  }

  /** If it throws, the variable keeps its value. */
  private operate(type: string): void {
    this.expressions.operation(type, this.expressions.variable(type), 0, DEPTH - 1);
  }

  /** Null is not stored, lest most later code do nothing but throw. */
  private storeStatic(type: string): void {
    const { choices, out } = this;
    const skip = out.newLabel();
    const owner = type[0] !== '[' && choices.chance(0.1) ? LAZY : MAIN;
    this.expressions.value(type, 0, DEPTH);
    if (isReference(type)) out.emit('if-eqz', { a: 0, target: skip });
    out.emit(`sput${accessSuffix(type)}`, { a: 0 }, { field: fieldOf(owner, type) });
    out.place(skip);
  }

  private storeField(type: string): void {
    this.expressions.value(BASE, 0, 1);
    this.expressions.value(type, 1, 1);
    this.out.emit(`iput${accessSuffix(type)}`, { a: 1, b: 0 }, { field: fieldOf(BASE, type) });
  }

  private storeElement(type: string): void {
    this.expressions.element(type, 0, 1);
    this.expressions.value(type, 2, 1);
    this.out.emit(`aput${accessSuffix(type)}`, { a: 2, b: 0, c: 1 });
  }

  private fillArray(type: string): void {
    const { choices } = this;
    const width = ELEMENT_WIDTHS[type];
    const bytes = Uint8Array.from({ length: width * choices.below(ARRAY_LENGTH + 2) }, () => choices.below(256));
    this.expressions.value(`[${type}`, 0, 1);
    this.out.emit('fill-array-data', { a: 0 }, { data: { width, bytes } });
  }

  private lock(): void {
    this.expressions.value(OBJECT, 0, 0);
    if (!this.choices.chance(0.1)) this.out.emit('monitor-enter', { a: 0 });
    this.out.emit('monitor-exit', { a: 0 });
  }
}

function staticOf(type: string) {
  return { field: fieldOf(MAIN, type) };
}

/** The parameters include any receiver. */
export function generateBody(choices: Choices, prototype: Prototype, callees: readonly Callee[]): Code {
  return choices.part('body', () => new BodyGenerator(choices, prototype, callees).generate());
}
