// Random programs for the fuzzer. Registers keep to roles, so that most accesses are valid and many can be proved so,
// while the bounds in tests and the offsets of accesses are drawn from around the same edges. Blocks jump to one
// another at random, which makes irreducible loops; each backward jump spends fuel, so every program ends.

import type { Choices } from '../../../fuzz/choices.ts';
import { FORMS, type Form } from '../instructions.ts';

/** The maps that programs may use, by index, as settings. */
export const FUZZED_MAPS = [
  'array,type=array,key=4,value=24,entries=4',
  'hash,type=hash,key=6,value=16,entries=3',
  'percpu,type=percpu_hash,key=4,value=8,entries=4',
  'lru,type=lru_hash,key=4,value=16,entries=2',
  'jumps,type=prog_array,key=4,value=4,entries=2',
];

/** A helper of the fuzzer's host: it changes the byte that r1 points to. */
export const HOST_HELPER = 1000;

const NUMBERS = ['%r0', '%r3', '%r4', '%r5', '%r7'];
/** In `main` r6 is the context, and in other functions it is a pointer that the caller passed. r9 is the fuel. */
const KEPT_POINTER = '%r8';

const SMALL = [0, 1, 2, 3, 4, 7, 8, 12, 15, 16, 23, 24, 31, 32, 33, 63, 64];
const LARGE = [-1, -2, -8, 255, 256, 0xffff, 0x10000, 0x3fffffff, 0x7fffffff, -0x80000000];
const WIDE = [0xffffffffn, 1n << 32n, 1n << 31n, 1n << 63n, (1n << 63n) - 1n, -(1n << 32n), 0x123456789abcdef0n];

const formsOf = (...kinds: Form['kind'][]): Form[] => FORMS.filter(({ kind }) => kinds.includes(kind));

const CALCULATIONS = formsOf('arithmetic', 'extend', 'swap');
const ACCESSES = [...formsOf('load', 'store'), ...formsOf('load', 'store'), ...formsOf('atomic')];
const BRANCHES = formsOf('branch');
const PACKET_LOADS = formsOf('packet');

class FunctionWriter {
  readonly lines: string[] = [];
  private readonly choices: Choices;
  private readonly name: string;
  private readonly callees: readonly string[];
  private labels = 0;

  constructor(choices: Choices, name: string, callees: readonly string[]) {
    this.choices = choices;
    this.name = name;
    this.callees = callees;
  }

  write(): void {
    const { choices, name } = this;
    this.emit(
      `${name}:`,
      'mov %r6, %r1',
      `mov %r9, ${choices.between(1, 6)}`,
      `mov ${KEPT_POINTER}, %r10`,
      `sub ${KEPT_POINTER}, 40`,
    );
    this.emit(name === 'main' ? 'ldxw %r7, [%r6+12]' : 'mov %r7, %r2');
    const count = choices.between(1, 4);
    if (count > 1 && choices.chance(0.5))
      this.emit(`jset %r7, ${choices.pick([1, 2, 4])}, ${name}_${choices.between(1, count - 1)}`);
    for (let block = 0; block < count; block++) {
      this.emit(`${name}_${block}:`);
      choices.part('block', () => {
        this.statements(3, 0);
        const target = choices.below(count + 1);
        if (target <= block) this.emit('sub %r9, 1', `jsle %r9, 0, ${name}_${count}`);
        if (choices.chance(0.1)) this.emit(`${choices.pick(['ja', 'ja32'])} ${name}_${target}`);
        else this.branch(`${name}_${target}`);
      });
    }
    this.emit(`${name}_${count}:`);
    for (const register of NUMBERS.slice(1)) this.emit('mul %r0, 31', `add %r0, ${register}`);
    for (const offset of [8, 16, 24, 32]) this.emit(`ldxdw %r3, [%r10-${offset}]`, 'xor %r0, %r3');
    this.emit('exit');
  }

  private emit(...lines: string[]): void {
    this.lines.push(...lines);
  }

  private label(): string {
    return `${this.name}_to${this.labels++}`;
  }

  private number(): string {
    return this.choices.pick(NUMBERS);
  }

  private small(): number {
    return this.choices.pick(SMALL);
  }

  private immediate(): number {
    const { choices } = this;
    return choices.weighted([
      [6, () => this.small()],
      [3, () => choices.pick(LARGE)],
      [1, () => choices.below(2 ** 32) | 0],
    ]);
  }

  /** Writes an instruction with random numbers for operands. `last` is the address or the label, if it needs one. */
  private instruction({ mnemonic, operands }: Form, last = ''): void {
    const spell = (operand: string): string => {
      if (operand === 'imm') return `${this.immediate()}`;
      return operand === 'dst' || operand === 'src' ? this.number() : last;
    };
    this.emit(`${mnemonic} ${operands.map(spell).join(', ')}`);
  }

  private branch(label: string): void {
    this.instruction(this.choices.pick(BRANCHES), label);
  }

  private statements(most: number, depth: number): void {
    this.choices.many('statement', 1, most, () => this.statement(depth));
  }

  private statement(depth: number): void {
    const { choices } = this;
    const nested = depth < 2 ? 1 : 0;
    choices.weighted([
      [10, () => this.instruction(choices.pick(CALCULATIONS))],
      [1, () => this.emit(`lddw ${this.number()}, ${choices.pick(WIDE)}`)],
      [
        3,
        () =>
          this.emit(
            `mov${choices.pick(['', '32'])} ${this.number()}, ${this.number()}`,
            `add ${this.number()}, ${this.immediate()}`,
          ),
      ],
      [4, () => this.access('%r10', -choices.between(8, 40))],
      [6, () => this.guarded((skip) => this.accessThroughPointer(skip))],
      [1, () => this.guarded((skip) => this.keepPointer(skip))],
      [1, () => this.access(KEPT_POINTER, choices.below(4))],
      [2 * nested, () => this.guarded((skip) => this.conditional(skip, depth))],
      [2, () => this.guarded((skip) => this.countedLoop(skip))],
      [2, () => this.mapCall(choices.pick([2, 2, 3]))],
      [2, () => this.guarded((skip) => this.otherCall(skip))],
      [0.3, () => this.packetLoad()],
    ]);
  }

  private guarded(write: (skip: string) => void): void {
    const skip = this.label();
    write(skip);
    this.emit(`${skip}:`);
  }

  private conditional(skip: string, depth: number): void {
    this.branch(skip);
    this.statements(3, depth + 1);
  }

  private access(pointer: string, offset: number): void {
    this.instruction(this.choices.pick(ACCESSES), `[${pointer}${offset < 0 ? '' : '+'}${offset}]`);
  }

  private packetLoad(): void {
    const { choices } = this;
    const { mnemonic, usesSource } = choices.pick(PACKET_LOADS);
    const offset = this.small() + choices.pick([0, 0, -0x100000, -0x200000, -4]);
    this.emit(`${mnemonic} ${usesSource ? `${this.number()}, ` : ''}${offset}`);
  }

  /** Points r1 at something, with about 16 bytes after it. For the packet, r2 is its end. */
  private pointer(skip: string): 'packet' | 'other' {
    const { choices } = this;
    const isMain = this.name === 'main';
    const kind = choices.weighted([
      [2, () => 'stack'],
      [isMain ? 4 : 0, () => 'packet'],
      [isMain ? 0 : 4, () => 'passed'],
      [3, () => 'lookup'],
      [1, () => 'array'],
    ]);
    if (kind === 'stack') this.emit('mov %r1, %r10', `add %r1, -${choices.pick([24, 32, 37, 512])}`);
    if (kind === 'packet') this.emit(`ldxw %r1, [%r6+${choices.chance(0.05) ? 8 : 0}]`, 'ldxw %r2, [%r6+4]');
    if (kind === 'passed') this.emit('mov %r1, %r6');
    if (kind === 'array') this.emit(`lddw map_val_by_idx %r1, 0, ${choices.below(9)}`);
    if (kind === 'lookup') {
      this.mapCall(1);
      this.emit('mov %r1, %r0');
      if (!choices.chance(0.03)) this.emit(`jeq ${choices.pick(['%r0', '%r1'])}, 0, ${skip}`);
    }
    return kind === 'packet' ? 'packet' : 'other';
  }

  /** Adds a number to r1 that is bounded by a mask, by a test or, rarely, not at all. */
  private index(skip: string): void {
    const { choices } = this;
    const index = this.number();
    const bound = choices.pick([1, 3, 4, 7, 8]);
    choices.weighted([
      [8, () => this.emit(`${choices.pick(['and', 'and32', 'mod', 'mod32'])} ${index}, ${bound}`)],
      [8, () => this.emit(`${choices.pick(['jgt', 'jge'])} ${index}, ${bound}, ${skip}`)],
      [2, () => this.emit(`${choices.pick(['jsgt', 'jgt32', 'jsge32'])} ${index}, ${bound}, ${skip}`)],
      [0.3, () => undefined],
    ]);
    this.emit(`add %r1, ${index}`);
  }

  /** Compares a copy of r1, moved on, with r2. Every spelling goes to `skip` when it is further, or as far. */
  private compareWithEnd(reach: number, skip: string): void {
    const test = this.choices.pick(['jgt %r3, %r2', 'jge %r3, %r2', 'jlt %r2, %r3', 'jsle %r2, %r3', 'jgt32 %r3, %r2']);
    this.emit('mov %r3, %r1', `add %r3, ${reach}`, `${test}, ${skip}`);
  }

  private accessThroughPointer(skip: string): void {
    const { choices } = this;
    const kind = this.pointer(skip);
    if (choices.chance(0.5)) this.index(skip);
    if (kind === 'packet' && !choices.chance(0.1)) this.compareWithEnd(choices.pick([8, 12, 16, 4, 1]), skip);
    const overshoot = choices.chance(0.15) ? this.small() : 0;
    if (overshoot > 0) this.emit(`add %r1, ${overshoot}`);
    if (choices.chance(0.15)) this.emit('stxdw [%r10-48], %r1', 'mov %r1, 0', 'ldxdw %r1, [%r10-48]');
    if (kind === 'packet' && choices.chance(0.1))
      this.emit('stxdw [%r10-56], %r1', ...this.resize(), 'ldxdw %r1, [%r10-56]');
    choices.many('access', 1, 2, () => this.access('%r1', choices.pick([0, 0, 0, 1, 2, 4, 4, 8, -1]) - overshoot));
  }

  private keepPointer(skip: string): void {
    this.pointer(skip);
    this.emit(`mov ${KEPT_POINTER}, %r1`);
  }

  /** The shapes that compilers give to a walk along a buffer, with the limit near the buffer's length. */
  private countedLoop(skip: string): void {
    const { choices } = this;
    const top = this.label();
    const step = choices.pick([1, 2, 4]);
    const limit = step * choices.between(1, 4);
    const isPacket = this.pointer(skip) === 'packet';
    const body = (pointer: string): void => {
      const { mnemonic } = choices.pick(
        formsOf('load').filter((form) => form.kind === 'load' && form.size <= 2 * step),
      );
      this.emit(`${mnemonic} %r5, [${pointer}]`, 'add %r0, %r5', `stxb [${pointer}], %r0`);
    };
    const bodyByIndex = (): void => {
      this.emit('mov %r3, %r1', 'add %r3, %r4');
      body('%r3');
    };
    const walkToEnd = (): void => {
      this.emit(`${top}:`);
      this.compareWithEnd(step, skip);
      body('%r1');
      this.emit(`add %r1, ${step}`, `ja ${top}`);
    };
    const countToLength = (): void => {
      this.emit('sub %r2, %r1', 'mov %r4, 0', `jlt %r2, ${choices.pick([step, 1, 8])}, ${skip}`, `${top}:`);
      bodyByIndex();
      this.emit('mov %r3, %r4', `add %r3, ${2 * step - choices.below(2)}`, `add %r4, ${step}`, `jle %r3, %r2, ${top}`);
    };
    const countInStep = (): void => {
      this.emit(
        'sub %r2, %r1',
        'mov %r4, 0',
        `mov %r7, ${choices.pick([0, 0, 1])}`,
        `jlt %r2, ${2 * step}, ${skip}`,
        `${top}:`,
      );
      bodyByIndex();
      this.emit(`add %r4, ${step}`, `add %r7, ${choices.pick([step, step, step, 1])}`);
      this.emit('mov %r3, %r7', `add %r3, ${choices.between(1, 2 * step)}`, `jle %r3, %r2, ${top}`);
    };
    const countUp = (): void => {
      this.emit('mov %r4, 0', `${top}:`);
      bodyByIndex();
      this.emit(
        `add${choices.pick(['', '32'])} %r4, ${step}`,
        `${choices.pick(['jne', 'jlt', 'jle', 'jslt32'])} %r4, ${limit}, ${top}`,
      );
    };
    const countDown = (): void => {
      this.emit(`mov %r4, ${limit}`, `${top}:`);
      body('%r1');
      this.emit(`add %r1, ${step}`, `sub %r4, ${step}`, `${choices.pick(['jne', 'jsgt', 'jsge'])} %r4, 0, ${top}`);
    };
    choices.weighted([
      [1, countUp],
      [1, countDown],
      [isPacket ? 3 : 0, walkToEnd],
      [isPacket ? 2 : 0, countToLength],
      [isPacket ? 2 : 0, countInStep],
    ]);
  }

  private mapCall(helper: number): void {
    const { choices } = this;
    const key = choices.pick([8, 16, 20, 27]);
    if (!choices.chance(0.2)) {
      this.emit(
        `mov %r1, ${this.number()}`,
        `and %r1, ${choices.pick([1, 3, 7])}`,
        `stxw [%r10-${key}], %r1`,
        `sth [%r10-${key - 4}], 0`,
      );
    }
    this.emit(
      `lddw ${choices.pick(['map_by_idx', 'map_by_fd'])} %r1, ${choices.below(4)}`,
      'mov %r2, %r10',
      `add %r2, -${key}`,
    );
    if (helper === 2) this.emit('mov %r3, %r10', 'add %r3, -32', `mov %r4, ${choices.below(3)}`);
    this.emit(`call ${helper}`);
    if (helper === 2) this.emit('mov %r3, 0');
  }

  private resize(): string[] {
    const { choices } = this;
    return ['mov %r1, %r6', `mov %r2, ${choices.pick([4, -4, 20, -20])}`, `call ${choices.pick([44, 65, 54])}`];
  }

  private otherCall(skip: string): void {
    const { choices, callees } = this;
    const inMain = this.name === 'main' ? 1 : 0;
    const withPointer = (...lines: string[]): void => {
      this.pointer(skip);
      this.emit(...lines);
    };
    choices.weighted([
      [1, () => withPointer(`call ${HOST_HELPER}`)],
      [
        callees.length > 0 ? 6 : 0,
        () => withPointer(`mov %r2, ${this.number()}`, `call local ${choices.pick(callees)}`),
      ],
      [
        inMain,
        () => withPointer('mov %r3, %r1', 'mov %r1, 3', 'lddw code_addr %r2, callback', 'mov %r4, 0', 'call 181'),
      ],
      [
        inMain,
        () =>
          withPointer(
            'mov %r3, %r1',
            'mov %r1, %r6',
            `mov %r2, ${this.small()}`,
            'mov %r4, 5',
            `call ${choices.pick([189, 190])}`,
          ),
      ],
      [inMain, () => this.emit(...this.resize())],
      [
        inMain / 2,
        () => this.emit('mov %r1, %r6', 'lddw map_by_idx %r2, 4', `mov %r3, ${this.number()}`, 'and %r3, 3', 'call 12'),
      ],
      [0.5, () => this.emit('mov %r1, 8', 'call %r1')],
      [0.5, () => this.emit('lddw var_addr %r1, 7', 'ldxw %r0, [%r1+4]')],
    ]);
  }
}

const CALLBACK = ['callback:', 'add %r1, 1', 'lock add32 [%r2], %r1', 'mov %r0, 0', 'exit'];

export function generateProgram(choices: Choices): string {
  const names = ['main', 'first', 'second'].slice(0, choices.pick([1, 1, 1, 1, 2, 2, 3]));
  const lines = names.flatMap((name, index) => {
    const writer = new FunctionWriter(choices, name, names.slice(index + 1));
    choices.part('function', () => writer.write());
    return writer.lines;
  });
  const usesCallback = lines.some((line) => line.endsWith(' callback'));
  return [...lines, ...(usesCallback ? CALLBACK : [])]
    .map((line) => (line.endsWith(':') ? `${line}\n` : `    ${line}\n`))
    .join('');
}
