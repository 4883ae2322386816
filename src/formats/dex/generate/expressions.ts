// Expressions. Each leaves its value in one of the first 16 registers, and may use those after it, so a register holds
// values of every type in turn. Variables are in the registers beyond.

import type { Choices } from '../../../fuzz/choices.ts';
import type { Label, Listing } from '../encode/listing.ts';
import { argumentTypes, isReference, OBJECT, widthOf } from '../model.ts';
import { accessSuffix, canThrow, isShift, type Kind, moveSuffix, OPCODES, type Opcode } from '../opcodes.ts';
import { readingOf } from '../verify.ts';
import { chooseInteger, loadConstant } from './constants.ts';
import {
  ARRAY_LENGTH,
  ARRAY_TYPES,
  BASE,
  type Callee,
  constructorOf,
  DERIVED,
  fieldOf,
  LAZY,
  MAIN,
  TESTED_TYPES,
} from './world.ts';

export const SCRATCH_COUNT = 16;

/** No expression with operands starts after this register, which leaves room for the widest call. */
const LAST_ROOT = 8;

export interface Variable {
  readonly register: number;
  readonly type: string;
}

function resultOf({ kind, type, variant }: Opcode): string {
  if (kind === 'compare') return 'I';
  return kind === 'convert' ? readingOf(variant) : type;
}

const opcodesOf = (...kinds: Kind[]): Opcode[] => OPCODES.filter(({ kind }) => kinds.includes(kind));
const OPERATIONS = opcodesOf('unary', 'convert', 'binary', 'binary-literal', 'compare');
const OPERATIONS_BY_RESULT = new Map(
  [...'IJFD'].map((type) => [type, OPERATIONS.filter((op) => resultOf(op) === type)]),
);
const BRANCHES = opcodesOf('if', 'if-zero');
const COMPARISONS = opcodesOf('compare');

export class Expressions {
  private readonly out: Listing;
  private readonly choices: Choices;
  private readonly variables: readonly Variable[];
  private readonly callees: readonly Callee[];

  /** There is a variable of each of the value types. */
  constructor(out: Listing, choices: Choices, variables: readonly Variable[], callees: readonly Callee[]) {
    this.out = out;
    this.choices = choices;
    this.variables = variables;
    this.callees = callees;
  }

  variable(type: string): number {
    return this.choices.pick(this.variables.filter((each) => each.type === type)).register;
  }

  move(type: string, a: number, b: number): void {
    const form = a < SCRATCH_COUNT && b < SCRATCH_COUNT ? '' : this.choices.pick(['/from16', '/16']);
    this.out.emit(`move${moveSuffix(type)}${form}`, { a, b });
  }

  /** Gives the first register after the value. */
  value(type: string, a: number, depth: number): number {
    const inner = a > LAST_ROOT ? -1 : depth - 1;
    this.choices.part(type, () => {
      if (type[0] === '[') this.array(type, a, inner);
      else if ('ZBCS'.includes(type)) this.narrow(type, a, depth);
      else this.scalar(type, a, inner);
    });
    return a + widthOf(type);
  }

  /** Leaves the result in `a`, which may be a variable. The operands are variables, or start at `scratch`. */
  operation(type: string, a: number, scratch: number, depth: number): void {
    const { choices, out } = this;
    const candidates = OPERATIONS_BY_RESULT.get(type) as Opcode[];
    const first = choices.pick(candidates);
    // Many divisors are zero, and code after a throw is not tested.
    const opcode = canThrow(first) && choices.chance(0.6) ? choices.pick(candidates) : first;
    const { name, kind, layout } = opcode;
    const isNarrow = layout === '12x' || layout === '22s';
    const operand = (operandType: string, register: number): number => {
      if (!isNarrow && !choices.chance(depth > 0 ? 0.6 : 0.3)) return this.variable(operandType);
      this.value(operandType, register, depth);
      return register;
    };
    const b = operand(opcode.type, scratch);
    const hasSecond = kind === 'binary' || kind === 'compare';
    const c = hasSecond ? operand(isShift(opcode) ? 'I' : opcode.type, scratch + widthOf(opcode.type)) : 0;
    const literal = kind === 'binary-literal' ? chooseInteger(choices) : 0;
    out.emit(name, { a: isNarrow ? scratch : a, b, c, literal });
    if (isNarrow && a !== scratch) this.move(type, a, scratch);
  }

  /** Leaves an array in `a`, and after it an index that is most often within bounds. */
  element(type: string, a: number, depth: number): void {
    this.value(`[${type}`, a, depth);
    this.value('I', a + 1, depth);
    if (!this.choices.chance(0.05)) this.out.emit('and-int/lit8', { a: a + 1, b: a + 1, literal: ARRAY_LENGTH - 1 });
  }

  call({ style, method }: Callee, a: number, depth: number): void {
    const types = argumentTypes({ ...method, owner: BASE }, style === 'static');
    let end = a;
    for (const type of types) {
      // The receiver of a call to the superclass is the method's own, which is its first variable.
      if (style === 'super' && end === a) this.move(BASE, end++, this.variables[0].register);
      else end = this.value(type, end, depth);
    }
    const registers = Array.from({ length: end - a }, (_, position) => a + position);
    const isRange = registers.length > 5 || this.choices.chance(0.3);
    this.out.emit(`invoke-${style}${isRange ? '/range' : ''}`, { registers }, { method });
  }

  branchIf(target: Label, a: number, depth: number): void {
    const { choices, out } = this;
    const { name, kind, variant } = choices.pick(BRANCHES);
    if (kind === 'if-zero' && choices.chance(0.5)) {
      const { name: comparison, type } = choices.pick(COMPARISONS);
      const c = this.value(type, a, depth);
      this.value(type, c, depth);
      out.emit(comparison, { a, b: a, c });
    } else {
      const type = (variant === 'eq' || variant === 'ne') && choices.chance(0.4) ? OBJECT : 'I';
      this.value(type, a, depth);
      if (kind === 'if') this.value(type, a + 1, depth);
    }
    out.emit(name, { a, b: a + 1, target });
  }

  /** As after R8, the constructor may be that of any ancestor. */
  construct(type: string, a: number, initialiser: string = type): void {
    this.out.emit('new-instance', { a }, { type });
    this.out.emit('invoke-direct', { registers: [a] }, { method: constructorOf(initialiser) });
  }

  private narrow(type: string, a: number, depth: number): void {
    this.value('I', a, depth);
    if (type === 'Z') this.out.emit('and-int/lit8', { a, b: a, literal: 1 });
    else this.out.emit(`int-to-${{ B: 'byte', C: 'char', S: 'short' }[type]}`, { a, b: a });
  }

  /** `depth` is that of its operands, and is negative if it may have none. */
  private scalar(type: string, a: number, depth: number): void {
    const { choices, out } = this;
    const branches = Number(depth >= 0);
    const isObject = isReference(type);
    const stored = type === 'I' ? choices.pick([...'IIZBCS']) : type;
    const suffix = accessSuffix(stored);
    const callees = this.callees.filter(({ method }) => method.result === type);
    choices.weighted([
      [8, () => this.move(type, a, this.variable(type))],
      [isObject ? 1 : 4, () => (isObject ? this.object(type, a) : loadConstant(out, choices, type, a))],
      [1, () => out.emit(`sget${suffix}`, { a }, { field: fieldOf(choices.chance(0.1) ? LAZY : MAIN, stored) })],
      [isObject ? 0 : 20 * branches, () => this.operation(type, a, a, depth)],
      [2 * branches, () => this.load(`iget${suffix}`, stored, a, depth)],
      [3 * branches, () => this.load(`aget${suffix}`, stored, a, depth)],
      [branches, () => this.conditional(type, a, depth)],
      [
        callees.length > 0 ? 3 * branches : 0,
        () => {
          this.call(choices.pick(callees), a, depth);
          out.emit(`move-result${moveSuffix(type)}`, { a });
        },
      ],
      [type === 'I' ? 2 * branches : 0, () => this.inspect(a, depth)],
      [type === BASE ? branches : 0, () => this.cast(choices.pick([BASE, DERIVED]), a, depth)],
      [type === OBJECT ? 6 * branches : 0, () => this.value(choices.pick([BASE, ...ARRAY_TYPES, BASE]), a, depth)],
    ]);
  }

  private object(type: string, a: number): void {
    const { choices, out } = this;
    const isAny = Number(type === OBJECT);
    choices.weighted([
      [1, () => out.emit('const/4', { a })],
      [4, () => this.construct(choices.pick([BASE, DERIVED]), a, choices.pick([BASE, OBJECT]))],
      [isAny, () => out.emit(choices.pick(['const-string', 'const-string/jumbo']), { a }, { string: 'a\0\ud800' })],
      [isAny, () => out.emit('const-class', { a }, { type: choices.pick(TESTED_TYPES) })],
    ]);
  }

  private load(name: string, type: string, a: number, depth: number): void {
    if (name.startsWith('aget')) this.element(type, a, depth);
    else this.value(BASE, a, depth);
    this.out.emit(name, { a, b: a, c: a + 1 }, { field: fieldOf(BASE, type) });
  }

  /** The register's type after it is the merge of two, of which either may be an untyped constant. */
  private conditional(type: string, a: number, depth: number): void {
    const { out } = this;
    const [otherwise, end] = [out.newLabel(), out.newLabel()];
    this.branchIf(otherwise, a, depth);
    this.value(type, a, depth);
    out.emit('goto', { target: end });
    out.place(otherwise);
    // A leaf, so that the short `goto` reaches past it.
    this.value(type, a, 0);
    out.place(end);
  }

  private inspect(a: number, depth: number): void {
    const { choices, out } = this;
    const isLength = choices.chance(0.4);
    this.value(isLength ? choices.pick(ARRAY_TYPES) : OBJECT, a, depth);
    out.emit(isLength ? 'array-length' : 'instance-of', { a, b: a }, { type: choices.pick(TESTED_TYPES) });
  }

  private cast(type: string, a: number, depth: number): void {
    const likelyToPass = type === DERIVED ? BASE : type;
    this.value(this.choices.chance(0.3) ? OBJECT : likelyToPass, a, depth);
    this.out.emit('check-cast', { a }, { type });
  }

  private array(type: string, a: number, depth: number): void {
    const { choices, out } = this;
    const branches = Number(depth >= 0);
    const element = type.slice(1);
    choices.weighted([
      [80, () => out.emit('sget-object', { a }, { field: fieldOf(MAIN, type) })],
      [1, () => out.emit('const/4', { a })],
      [2 * branches, () => this.cast(type, a, depth)],
      [6 * branches, () => this.newArray(type, a, depth)],
      [element === 'I' || isReference(element) ? 6 * branches : 0, () => this.filledArray(type, a)],
    ]);
  }

  /** The length may be negative, and an array of references may be of a subtype, so that a store can fail. */
  private newArray(type: string, a: number, depth: number): void {
    const { choices, out } = this;
    this.value('I', a, depth);
    out.emit('rem-int/lit8', { a, b: a, literal: 3 * ARRAY_LENGTH });
    out.emit('add-int/lit8', { a, b: a, literal: ARRAY_LENGTH });
    const isNarrowed = isReference(type.slice(1)) && choices.chance(0.5);
    out.emit('new-array', { a, b: a }, { type: isNarrowed ? `[${DERIVED}` : type });
  }

  private filledArray(type: string, a: number): void {
    const registers = Array.from({ length: ARRAY_LENGTH }, (_, position) => a + position);
    for (const register of registers) this.value(type.slice(1), register, 0);
    this.out.emit(this.choices.pick(['filled-new-array', 'filled-new-array/range']), { registers }, { type });
    this.out.emit('move-result-object', { a });
  }
}
