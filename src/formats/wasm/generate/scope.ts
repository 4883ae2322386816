// The state of the function being generated. Code is text in the folded form.

import type { Choices, Option } from '../../../fuzz/choices.ts';
import { constant } from './constants.ts';
import { globalOf, identifierOf, type Named, type Plan, type Type, type Variable } from './plan.ts';

export interface Label extends Named {
  /** What a branch must carry. */
  readonly types: readonly Type[];
  /** Whether this is a legacy handler, whose exception can be thrown again. */
  readonly isHandler?: boolean;
}

/** Offers ways to make code that leaves `results`; a statement leaves none. The list is always of the same length. */
export type Rules = (scope: Scope, results: readonly Type[]) => Option<string>[];

const MAX_DEPTH = 9;
const LOCALS_OF_A_TYPE = 3;
const SCRAMBLERS: Readonly<Record<Type, string>> = { i32: '0x9e3779b9', i64: '0x9e3779b97f4a7c15' };

/** A weight for a rule that applies only sometimes. */
export function when(condition: boolean, weight: number): number {
  return condition ? weight : 0;
}

export function sameTypes(first: readonly Type[], second: readonly Type[]): boolean {
  return first.join() === second.join();
}

export function lines(...parts: string[]): string {
  return parts.filter((part) => part !== '').join('\n');
}

export class Scope {
  readonly choices: Choices;
  readonly plan: Plan;
  readonly results: readonly Type[];
  /** The locals that have been used, by name. */
  readonly locals = new Map<string, Type>();
  /** Innermost first. */
  readonly labels: Label[] = [];
  /** The counters of the enclosing counted loops, which stay small. Other code only reads them. */
  readonly counters: Variable[] = [];
  private readonly rules: readonly Rules[];
  private readonly params: readonly Variable[];
  /** How many more instructions may have operands. */
  private budget = 0;
  private depth = 0;
  private labelCount = 0;

  constructor(
    choices: Choices,
    plan: Plan,
    rules: readonly Rules[],
    params: readonly Variable[],
    results: readonly Type[],
  ) {
    this.choices = choices;
    this.plan = plan;
    this.rules = rules;
    this.params = params;
    this.results = results;
  }

  /** Makes code with about `size` instructions, at most, that have operands. */
  sized(size: number, make: () => string): string {
    this.budget = size;
    return make();
  }

  /** Code that leaves values of the given types. */
  code(results: readonly Type[]): string {
    return this.choices.part(`code ${results}`, () => {
      const mayGrow = this.budget-- > 0 && this.depth < MAX_DEPTH;
      const growth = results.length === 0 ? 1 : 1 - (this.depth + 1) / (2 * MAX_DEPTH);
      const grows = this.choices.chance(when(mayGrow, growth));
      this.depth++;
      const code = grows ? this.choices.weighted(this.optionsFor(results)) : this.simplest(results);
      this.depth--;
      return code;
    });
  }

  value(type: Type): string {
    return this.code([type]);
  }

  /** Each value made separately. */
  values(types: readonly Type[]): string {
    return types.map((type) => this.value(type)).join(' ');
  }

  statements(most: number): string {
    return lines(...this.choices.many('statement', 1, most, () => this.code([])));
  }

  /** A value with no operands and no effect. */
  leaf(type: Type): string {
    const counters = this.counters.filter((counter) => counter.type === type);
    return this.choices.weighted([
      [3, () => this.constant(type)],
      [8, () => `(local.get ${this.variable(type)})`],
      [when(this.plan.types.includes(type), 1), () => `(global.get ${globalOf(type)})`],
      [when(counters.length > 0, 3), () => `(local.get ${this.choices.pick(counters).name})`],
    ]);
  }

  /** A value that a compiler cannot know. */
  unknown(type: Type): string {
    const params = this.params.filter((param) => param.type === type);
    const global = `(global.get ${globalOf(type)})`;
    const source = this.choices.pick([...params.map(({ name }) => `(local.get ${name})`), global]);
    const isInteger = type === 'i32' || type === 'i64';
    // Constants are mostly sparse, so multiplying is what fills all the bits.
    const scrambled = (): string =>
      `(${type}.mul (${type}.add ${source} ${this.constant(type)}) (${type}.const ${SCRAMBLERS[type]}))`;
    return this.choices.weighted([
      [1, () => source],
      [when(isInteger, 1), () => `(${type}.xor ${source} ${this.constant(type)})`],
      [when(isInteger, 2), scrambled],
    ]);
  }

  constant(type: Type): string {
    return constant(this.choices, this.plan, type);
  }

  anyType(): Type {
    return this.choices.pick(this.plan.types);
  }

  someTypes(most: number): Type[] {
    return this.choices.many('type', 0, most, () => this.anyType());
  }

  /** A parameter or local that any code may set. */
  variable(type: Type): string {
    const params = this.params.filter((param) => param.type === type);
    const index = this.choices.below(params.length + LOCALS_OF_A_TYPE);
    return params[index]?.name ?? this.numberedLocal(type, index - params.length);
  }

  /** All the locals of a type that `variable` chooses from. */
  variablesOf(type: Type): string[] {
    return Array.from({ length: LOCALS_OF_A_TYPE }, (_, index) => this.numberedLocal(type, index));
  }

  /** Declares a local with a purpose of its own. */
  local(purpose: string, type: Type): string {
    const name = `$${purpose}_${identifierOf(type)}`;
    this.locals.set(name, type);
    return name;
  }

  /** Whether to leave an operand free to cause a trap. */
  takesRisk(): boolean {
    return this.choices.chance(this.plan.risk);
  }

  /** An unsigned integer that is at most `mask`. */
  small(type: Type, mask: number): string {
    return this.choices.weighted([
      [1, () => `(${type}.const ${this.choices.below(mask + 1) & mask})`],
      [1, () => `(${type}.and ${this.value(type)} (${type}.const ${mask}))`],
    ]);
  }

  /** A position or a length that is at most `mask`, unless a risk is taken. */
  bounded(type: Type, mask: number): string {
    if (!this.takesRisk()) return this.small(type, mask);
    return this.choices.chance(0.5) ? this.value(type) : this.small(type, 4 * mask + 3);
  }

  newLabel(types: readonly Type[]): Label {
    return { name: `$l${this.labelCount++}`, types };
  }

  /** Makes code in which a label is a target. */
  under(label: Label, make: () => string): string {
    this.labels.unshift(label);
    const code = make();
    this.labels.shift();
    return code;
  }

  /** Takes values off the stack into variables. */
  consume(types: readonly Type[]): string {
    return lines(...types.map((type) => `(local.set ${this.variable(type)})`).reverse());
  }

  /** The inside of a block: takes `params`, does something, and leaves `results`. */
  body(params: readonly Type[], results: readonly Type[]): string {
    const keepsParams = this.choices.chance(when(params.length > 0 && sameTypes(params, results), 0.4));
    if (keepsParams) return this.statements(2);
    return lines(this.consume(params), this.statements(3), results.length === 0 ? '' : this.code(results));
  }

  private optionsFor(results: readonly Type[]): Option<string>[] {
    const options: Option<string>[] = [];
    for (const rules of this.rules) options.push(...rules(this, results));
    return options;
  }

  private numberedLocal(type: Type, index: number): string {
    return this.local('abc'[index], type);
  }

  private simplest(results: readonly Type[]): string {
    return results.length === 1 ? this.leaf(results[0]) : this.values(results);
  }
}
