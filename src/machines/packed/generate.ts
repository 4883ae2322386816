// Writes random programs for the packed machines: loops, calls and computed jumps around arbitrary instructions, with
// stores into the code and into the stacks, and faults.

import type { CallingInterface } from '../../../runtime/machines/calling-interface.ts';
import type { Choices } from '../../fuzz/choices.ts';

/** A mnemonic, and how many items it takes from the data stack and leaves there. */
export type Operation = readonly [name: string, takes: number, gives: number];

export function operations(names: string, takes: number, gives: number): Operation[] {
  return names.split(' ').map((name) => [name, takes, gives]);
}

/** What the phrases of a program may refer to. */
export interface Context {
  readonly choices: Choices;
  readonly wordBytes: number;
  label(): string;
  /** A label of a word of data. */
  variable(): string;
  /** A few statements. */
  block(): string;
}

/** How one machine says each thing, in its assembly language. */
export interface Dialect {
  readonly wordSizes: readonly number[];
  /** Instructions that can take any operands. */
  readonly operations: readonly Operation[];
  /** The opcodes of some that take two items and leave one. */
  readonly binaryOpcodes: readonly number[];
  readonly duplicate: string;
  readonly add: string;
  /** These take their addresses from the stack. */
  readonly jump: string;
  readonly call: string;
  load(bytes: number): string;
  store(bytes: number): string;
  literal(value: string | number | bigint): string;
  branch(label: string, context: Context): string;
  branchIfZero(label: string, context: Context): string;
  callTo(label: string, context: Context): string;
  subroutine(body: string, context: Context): string;
  /** Around the main program. A handler, if there is one, goes on after the word that failed. */
  program(main: string): string;
  /** A statement that only this machine has. */
  special(context: Context): string;
  /** What can be seen of the stacks, beyond memory and registers. */
  stacksOf(machine: CallingInterface): Iterable<number | bigint>;
}

export const FUZZ_MEMORY_BYTES = 4096;

const VARIABLES = 4;
const MAX_DEPTH = 2;

export function generateProgram(name: string, dialect: Dialect, choices: Choices): string {
  return new Generator(dialect, choices).program(name);
}

class Generator implements Context {
  readonly choices: Choices;
  readonly wordBytes: number;
  private readonly dialect: Dialect;
  private readonly subroutines: string[] = [];
  private readonly data: string[] = [];
  /** Statements that overwrite a piece of code that has been written. */
  private readonly patches: (() => string)[] = [];
  private labels = 0;
  private depth = 0;

  constructor(dialect: Dialect, choices: Choices) {
    this.dialect = dialect;
    this.choices = choices;
    this.wordBytes = choices.pick(dialect.wordSizes);
  }

  program(name: string): string {
    const { choices, dialect } = this;
    const header = `.${name}${dialect.wordSizes.length > 1 ? ` ${this.wordBytes}` : ''}`;
    const order = choices.chance(0.25) ? ' big-endian' : '';
    const subroutines = choices.many('subroutine', 0, 2, () => {
      const [body, label] = [this.block(), this.label()];
      this.subroutines.push(label);
      return `${label}: ${dialect.subroutine(body, this)}`;
    });
    const items = choices.many('item', 2, 4, () => this.literal()).join(' ');
    const main = this.loop(() => choices.many('statement', 1, 5, () => this.statement()).join('\n'));
    const variables = Array.from({ length: VARIABLES }, (_, index) => `v${index}: .word ${this.number()}`);
    const parts = [header + order, dialect.program(`${items}\n${main}`), ...subroutines, ...variables, ...this.data];
    return `${parts.join('\n')}\n`;
  }

  label(): string {
    return `l${this.labels++}`;
  }

  variable(): string {
    return `v${this.choices.below(VARIABLES)}`;
  }

  block(): string {
    this.depth++;
    const statements = this.choices.many('statement', 1, this.depth > 1 ? 1 : 3, () => this.statement());
    this.depth--;
    return `\n${statements.join('\n')}\n`;
  }

  private number(): bigint {
    const { choices } = this;
    const bits = 8 * this.wordBytes;
    const random = (): bigint => (BigInt(choices.below(2 ** 32)) << 32n) | BigInt(choices.below(2 ** 32));
    const value = choices.weighted<bigint>([
      [5, () => BigInt(choices.below(5))],
      [2, () => -BigInt(choices.below(5))],
      [2, () => BigInt(choices.pick([7, 8, 15, 16, 31, 32, 33, 63, 64, 255, 256]))],
      [1, () => (1n << BigInt(bits - 1)) - BigInt(choices.below(2))],
      [2, random],
    ]);
    return BigInt.asIntN(bits, value);
  }

  private literal(): string {
    return this.dialect.literal(this.number());
  }

  private fetch(variable: string): string {
    return `${this.dialect.literal(variable)} ${this.dialect.load(this.wordBytes)}`;
  }

  private assign(variable: string): string {
    return `${this.dialect.literal(variable)} ${this.dialect.store(this.wordBytes)}`;
  }

  /** Pushes one item, which the compiler may or may not know. */
  private operand(): string {
    return this.choices.weighted([
      [3, () => this.literal()],
      [3, () => this.fetch(this.variable())],
      [2, () => this.dialect.duplicate],
    ]);
  }

  /** Half the time, an address comes from memory, so that the compiler does not know it. */
  private address(expression: string): string {
    if (!this.choices.chance(0.5)) return this.dialect.literal(expression);
    const label = this.label();
    this.data.push(`${label}: .word ${expression}`);
    return this.fetch(label);
  }

  private statement(): string {
    const { choices, dialect, subroutines, patches } = this;
    const nests = this.depth < MAX_DEPTH ? 1 : 0;
    return choices.weighted([
      [10, () => this.operation()],
      [5, () => this.access()],
      [5, () => dialect.special(this)],
      [2 * nests, () => this.conditional()],
      [nests, () => this.loop(() => this.block())],
      [subroutines.length > 0 ? 4 : 0, () => dialect.callTo(choices.pick(subroutines), this)],
      [subroutines.length > 0 ? 1 : 0, () => `${this.address(choices.pick(subroutines))} ${dialect.call}`],
      [1, () => this.computedJump()],
      [3, () => this.patchable()],
      [patches.length > 0 ? 4 : 0, () => choices.pick(patches)()],
      [0.3, () => `.word ${this.number()}\n`],
    ]);
  }

  private operation(): string {
    const { choices, dialect } = this;
    const [name, takes, gives] = choices.pick(dialect.operations);
    const pushed = choices.between(Math.max(takes - Math.max(gives, 1), 0), takes);
    const operands = Array.from({ length: pushed }, () => this.operand());
    const keepsResult = pushed + gives <= takes || choices.chance(0.5);
    return [...operands, name, keepsResult ? '' : this.assign(this.variable())].join(' ');
  }

  private access(): string {
    const { choices, dialect, wordBytes } = this;
    const bytes = choices.pick([wordBytes, 1, ...dialect.wordSizes.filter((size) => size < wordBytes)]);
    const address = choices.weighted([
      [12, () => this.address(`${this.variable()}+${bytes * choices.below(wordBytes / bytes)}`)],
      [1, () => this.address(`${this.variable()}+${choices.below(wordBytes)}`)],
      [1, () => this.address(`${FUZZ_MEMORY_BYTES + bytes * choices.between(-2, 0)}`)],
      [1, () => this.operand()],
    ]);
    return choices.chance(0.5)
      ? `${address} ${dialect.load(bytes)}`
      : `${this.operand()} ${address} ${dialect.store(bytes)}`;
  }

  private conditional(): string {
    const label = this.label();
    return `${this.operand()} ${this.dialect.branchIfZero(label, this)}${this.block()}${label}:`;
  }

  private loop(body: () => string): string {
    const { dialect } = this;
    const [counter, top, done] = [this.label(), this.label(), this.label()];
    this.data.push(`${counter}: .word 0`);
    const start = `${dialect.literal(this.choices.between(1, 4))} ${this.assign(counter)}`;
    const count = `${this.fetch(counter)} ${dialect.literal(-1)} ${dialect.add} ${dialect.duplicate} ${this.assign(counter)}`;
    return `${start}\n${top}: ${body()}\n${count} ${dialect.branchIfZero(done, this)} ${dialect.branch(top, this)}\n${done}:`;
  }

  private computedJump(): string {
    const label = this.label();
    return `${this.address(label)} ${this.dialect.jump}\n${label}:`;
  }

  /** A literal or an opcode that a later statement may overwrite, or the one just before it. */
  private patchable(): string {
    const { choices, dialect, wordBytes } = this;
    const label = this.label();
    const write = (value: string, at: string): string => `${value} ${this.address(at)} ${dialect.store(wordBytes)}`;
    const isLiteral = choices.chance(0.5);
    const patch = isLiteral
      ? () => write(this.operand(), `${label}+${wordBytes}`)
      : () => write(dialect.literal(choices.pick(dialect.binaryOpcodes)), label);
    this.patches.push(patch);
    const before = choices.chance(0.3) ? patch() : '';
    const site = isLiteral
      ? `${label}: ${this.literal()} ${dialect.add}`
      : `${this.operand()}\n${label}: .word ${choices.pick(dialect.binaryOpcodes)}\n`;
    return `${before}\n${site}`;
  }
}
