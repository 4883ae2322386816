// SSM, described for the compiler of machines. Each instruction has a second, traced form, which stops after it.

import { decodeSsm, type SsmInstruction, type SsmName } from '../../../runtime/ssm/instructions.ts';
import {
  SSM_FP,
  SSM_GP,
  SSM_HI,
  SSM_LO,
  SSM_PAUSE,
  SSM_RA,
  SSM_SHAPE,
  SSM_SP,
  SSM_TRACED,
  SSM_TRACED_PC,
  SSM_WORDS,
  type SsmProgram,
} from '../../../runtime/ssm/state.ts';
import type { Value } from '../../ir/function.ts';
import type { IrModule } from '../../ir/module.ts';
import type { OpName } from '../../ir/ops/index.ts';
import { guardDivision } from '../../machines/arithmetic.ts';
import { declareControls } from '../../machines/declarations.ts';
import { liftImage } from '../../machines/image.ts';
import type { Lifter, Operand } from '../../machines/lifter.ts';
import { call, type Flow, interpret, jump, type Machine, next, UNDEFINED } from '../../machines/machine.ts';
import { HEADER_BYTES } from './object-file.ts';

const DECLARATION = declareControls('{ pc: number; registers: Int32Array; memory: Int32Array }');

type Ops = Partial<Record<SsmName, OpName>>;

// biome-ignore format: a table
const OPS: Ops = {
  ADD: 'i32.add', SUB: 'i32.sub', AND: 'i32.and', BOR: 'i32.or', NOR: 'i32.or', XOR: 'i32.xor',
  ADDI: 'i32.add', ANDI: 'i32.and', BORI: 'i32.or', NORI: 'i32.or', XORI: 'i32.xor', SLL: 'i32.shl', SRL: 'i32.shr_u',
  BEQ: 'i32.eq', BNE: 'i32.ne', BGEZ: 'i32.ge_s', BGTZ: 'i32.gt_s', BLEZ: 'i32.le_s', BLTZ: 'i32.lt_s',
};

/** Where control goes, in word addresses. */
interface Transfer {
  readonly target: Value;
  readonly condition?: Value;
  readonly isCall?: boolean;
}

/** Registers and memory as the manual has them: in words, and under the invariants. */
class Words {
  private readonly m: Lifter;

  constructor(m: Lifter) {
    this.m = m;
  }

  register(index: number): Value {
    return index > SSM_SP ? this.m.get(index) : this.m.op('i32.shr_s', this.m.stacks[index].edge, 2);
  }

  setRegister(index: number, value: Value): void {
    const { m } = this;
    if (index <= SSM_FP) m.guard(m.op('i32.lt_u', value, SSM_WORDS));
    if (index === SSM_GP) m.guard(m.op('i32.lt_s', value, this.register(SSM_SP)));
    if (index === SSM_SP) m.guard(m.op('i32.gt_s', value, this.register(SSM_GP)));
    if (index === SSM_SP) m.guard(m.op('i32.le_s', value, this.register(SSM_FP)));
    if (index === SSM_FP) m.guard(m.op('i32.ge_s', value, this.register(SSM_SP)));
    if (index > SSM_SP) m.set(index, value);
    else m.stacks[index].moveTo(m.op('i32.shl', value, 2));
  }

  /** A step of `$sp` keeps the stack's cells related, and can break only one invariant. */
  addToRegister(index: number, amount: number): void {
    const { m } = this;
    if (index !== SSM_SP) {
      this.setRegister(index, m.op('i32.add', this.register(index), amount));
      return;
    }
    const edge = m.op('i32.add', m.stacks[SSM_SP].edge, 4 * amount);
    if (amount < 0) m.guard(m.op('i32.gt_s', edge, m.stacks[SSM_GP].edge));
    else m.guard(m.op('i32.le_s', edge, m.op('i32.shl', m.get(SSM_FP), 2)));
    m.stacks[SSM_SP].drop(amount);
  }

  load(register: number, offset: number): Value {
    const { m } = this;
    if (register === SSM_GP) return m.stacks[SSM_GP].peek(-1 - offset);
    return register === SSM_SP ? m.stacks[SSM_SP].peek(offset) : this.loadAt(m.get(register), offset);
  }

  loadAt(base: Value, offset: number): Value {
    return this.m.load(this.byteAddress(base, offset), 4);
  }

  store(register: number, offset: number, word: Value): void {
    const { m } = this;
    if (register === SSM_GP) m.stacks[SSM_GP].poke(-1 - offset, word);
    else if (register === SSM_SP) m.stacks[SSM_SP].poke(offset, word);
    else m.store(this.byteAddress(m.get(register), offset), 4, word);
  }

  /** The guard is against bits that the shift would lose. */
  byteAddress(base: Value, offset: number): Value {
    const { m } = this;
    m.guard(m.op('i32.lt_u', base, 2 * SSM_WORDS));
    return m.op('i32.add', m.op('i32.shl', base, 2), 4 * offset);
  }
}

function liftEffect(m: Lifter, instruction: SsmInstruction, pc: number): Transfer | undefined {
  const { name, register, offset, source, sourceOffset, value } = instruction;
  const words = new Words(m);
  const top = (): Value => words.load(SSM_SP, 0);
  const target = (): Value => words.load(register, offset);
  const operand = (): Value => words.load(source, sourceOffset);
  const assign = (word: Value): undefined => void words.store(register, offset, word);
  const combine = (first: Value, second: Operand): Value => {
    const result = m.op(OPS[name] as OpName, first, second);
    return name === 'NOR' || name === 'NORI' ? m.op('i32.xor', result, -1) : result;
  };
  // biome-ignore format: instructions of one kind share a line
  switch (name) {
    case 'ADD': case 'SUB': case 'AND': case 'BOR': case 'NOR': case 'XOR':
      return assign(combine(top(), operand()));
    case 'ADDI': case 'ANDI': case 'BORI': case 'NORI': case 'XORI':
      return assign(combine(target(), value));
    case 'SLL': case 'SRL':
      return assign(combine(top(), value & 31));
    case 'CPW': return assign(operand());
    case 'SWR': return assign(words.register(source));
    case 'SCA': return assign(m.op('i32.add', words.register(source), sourceOffset));
    case 'LWI': return assign(words.loadAt(operand(), 0));
    case 'NEG': return assign(m.op('i32.sub', 0, operand()));
    case 'LIT': return assign(m.i32(value));
    case 'CFHI': return assign(m.get(SSM_HI));
    case 'CFLO': return assign(m.get(SSM_LO));
    case 'CPR': return void words.setRegister(register, words.register(source));
    case 'LWR': return void words.setRegister(register, operand());
    case 'ARI': return void words.addToRegister(register, value);
    case 'SRI': return void words.addToRegister(register, -value);
    case 'MUL': return void multiply(m, top(), target());
    case 'DIV': return void divide(m, top(), target());
    case 'BEQ': case 'BNE':
      return { target: m.i32(pc + value), condition: combine(top(), target()) };
    case 'BGEZ': case 'BGTZ': case 'BLEZ': case 'BLTZ':
      return { target: m.i32(pc + value), condition: combine(target(), 0) };
    case 'JREL': return { target: m.i32(pc + value) };
    case 'JMPA': return { target: m.i32(value) };
    case 'JMP': return { target: target() };
    case 'RTN': return { target: m.get(SSM_RA) };
    case 'CALL': case 'CSI':
      m.set(SSM_RA, pc + 1);
      return { target: name === 'CALL' ? m.i32(value) : target(), isCall: true };
    default: return undefined;
  }
}

function multiply(m: Lifter, first: Value, second: Value): void {
  const product = m.op('i64.mul', m.op('i64.extend_i32_s', first), m.op('i64.extend_i32_s', second));
  m.set(SSM_HI, m.op('i32.wrap_i64', m.op('i64.shr_u', product, m.i64(32n))));
  m.set(SSM_LO, m.op('i32.mul', first, second));
}

function divide(m: Lifter, dividend: Value, divisor: Value): void {
  guardDivision(m, dividend, divisor);
  m.set(SSM_HI, m.op('i32.rem_s', dividend, divisor));
  m.set(SSM_LO, m.op('i32.div_s', dividend, divisor));
}

const SYSTEM_CALLS: readonly SsmName[] = ['EXIT', 'PSTR', 'PINT', 'PCH', 'RCH', 'STRA', 'NOTR'];

function liftInstruction(m: Lifter, address: number): Flow {
  if (address === SSM_PAUSE) return interpret();
  const pc = address >> 2;
  const instruction = decodeSsm(m.fetch(4 * pc, 4));
  if (instruction === undefined) return UNDEFINED;
  if (SYSTEM_CALLS.includes(instruction.name)) return interpret(instruction.name === 'EXIT' ? undefined : 4 * pc + 4);

  const transfer = liftEffect(m, instruction, pc);
  if (address & SSM_TRACED) {
    const { target = m.i32(pc + 1), condition = m.i32(1) } = transfer ?? {};
    m.set(SSM_TRACED_PC, m.select(condition, target, pc + 1));
    return jump(m.i32(SSM_PAUSE));
  }
  if (transfer === undefined) return next(address + 4);
  if (transfer.condition !== undefined) {
    m.branch(transfer.condition, m.op('i32.shl', transfer.target, 2));
    return next(address + 4);
  }
  const target = new Words(m).byteAddress(transfer.target, 0);
  return transfer.isCall ? call(target, address + 4) : jump(target);
}

export const SSM: Machine = { ...SSM_SHAPE, lift: liftInstruction };

export function lift(text: readonly number[], bytes: Uint8Array, program: SsmProgram): IrModule {
  const code = text.map(decodeSsm);
  const uses = (name: SsmName): boolean => code.some((instruction) => instruction?.name === name);
  const traced = program.trace || uses('STRA') ? text.map((_, pc) => 4 * pc + SSM_TRACED) : [];
  /** A computed jump probably goes to an address that the program holds as a constant. */
  function* guesses(): Iterable<number> {
    if (!uses('JMP') && !uses('CSI')) return;
    for (const instruction of code) if (instruction?.name === 'LIT') yield 4 * instruction.value;
    for (const word of program.data) yield 4 * word;
  }
  const image = {
    bytes,
    address: 0,
    fileOffset: HEADER_BYTES,
    roots: [4 * program.entry, ...traced],
    guesses,
    isCold: (address: number) => (address & SSM_TRACED) !== 0,
  };
  return liftImage(SSM, image, { name: 'loadSsm', format: 'ssm', declaration: DECLARATION, variant: program });
}
