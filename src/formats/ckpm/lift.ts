// CKPM, described for the compiler of machines.

import {
  CKPM_TYPE_BYTES,
  type CkpmForm,
  type CkpmInstruction,
  type CkpmName,
  type CkpmType,
  decodeCkpm,
} from '../../../runtime/ckpm/instructions.ts';
import { CKPM_FP, type CkpmProgram, ckpmShape } from '../../../runtime/ckpm/state.ts';
import type { Value } from '../../ir/function.ts';
import type { OpName } from '../../ir/ops/index.ts';
import { guardDivision } from '../../machines/arithmetic.ts';
import type { Width } from '../../machines/cells.ts';
import type { Lifter } from '../../machines/lifter.ts';
import { call, type Flow, interpret, jump, type Machine, next, UNDEFINED } from '../../machines/machine.ts';
import { asSum } from '../../machines/values.ts';
import { IR_TYPES, Operands } from './operands.ts';

// biome-ignore format: a table
const BRANCH_TESTS: Partial<Record<CkpmName, OpName>> = {
  beq: 'i32.eq', bne: 'i32.ne', bge: 'i32.ge_s', bgt: 'i32.gt_s', ble: 'i32.le_s', blt: 'i32.lt_s',
};

const isFloat = (type: CkpmType): boolean => type === 'f' || type === 'd';

function convert(m: Lifter, value: Value, from: CkpmType, to: CkpmType): Value {
  const [source, target] = [IR_TYPES[from], IR_TYPES[to]];
  if (from === to) return value;
  if (to === 'b' || to === 's') return m.op(to === 'b' ? 'i32.extend8_s' : 'i32.extend16_s', value);
  if (isFloat(from) && isFloat(to)) return m.op(to === 'f' ? 'f32.demote_f64' : 'f64.promote_f32', value);
  if (isFloat(from)) return m.op(`${target}.trunc_sat_${source}_s` as OpName, value);
  if (isFloat(to)) return m.op(`${target}.convert_${source}_s` as OpName, value);
  return m.op(to === 'l' ? 'i64.extend_i32_s' : 'i32.wrap_i64', value);
}

class InstructionLifter {
  private readonly m: Lifter;
  private readonly operands: Operands;
  private readonly form: CkpmForm;
  private readonly instruction: CkpmInstruction;
  /** The predicted SP - FP, or NaN. */
  private readonly height: number;

  constructor(m: Lifter, instruction: CkpmInstruction, height: number) {
    this.m = m;
    this.operands = new Operands(m);
    this.form = instruction.form;
    this.instruction = instruction;
    this.height = height;
  }

  lift(): Flow {
    const { m, operands } = this;
    const { operand, next: following } = this.instruction;
    const { name, type, to, constant } = this.form;
    const [stack] = m.stacks;
    // biome-ignore format: one instruction on each line
    switch (name) {
      case 'push': stack.push(m.i32(operand)); break;
      case 'push_sp': stack.push(stack.edge); break;
      case 'push_fp': stack.push(m.get(CKPM_FP)); break;
      case 'ldc': operands.push(convert(m, m.i32(constant), 'i', type)); break;
      case 'ld': stack.push(...this.load(this.address())); break;
      case 'st': this.store(this.address(), operands.popWords(type)); break;
      case 'inc': this.increment(m.i32(operand)); break;
      case 'dec_fp': m.set(CKPM_FP, m.op('i32.sub', m.get(CKPM_FP), operand)); break;
      case 'inc_sp': stack.moveTo(m.op('i32.add', stack.edge, operand)); break;
      case 'dec_sp': stack.moveTo(m.op('i32.sub', stack.edge, operand)); break;
      case 'convert': operands.push(convert(m, operands.pop(type), type, to)); break;
      case 'neg': operands.push(this.negate(operands.pop(type))); break;
      case 'add': case 'sub': case 'mul': case 'div': case 'rem':
      case 'shl': case 'shr': case 'and': case 'or': case 'xor': case 'cmp':
        if (name === 'rem' && isFloat(type)) return interpret(following);
        operands.push(this.combine());
        break;
      case 'pop': operands.popWords(type); break;
      case 'dup': {
        const words = operands.popWords(type);
        stack.push(...words, ...words);
        break;
      }
      case 'swap': stack.push(...operands.popWords(type), ...operands.popWords(type)); break;
      case 'beq': case 'bne': case 'bge': case 'bgt': case 'ble': case 'blt':
        m.branch(m.op(BRANCH_TESTS[name] as OpName, stack.pop(), 0), operand);
        break;
      case 'jmp': return jump(m.i32(operand));
      case 'jsr': return this.call();
      case 'ret': return this.return([]);
      case 'ret_value': return this.return(operands.popWords(type));
      case 'halt': return interpret();
      default: return interpret(following);
    }
    return next(following);
  }

  private isNearTop(address: Value): boolean {
    return asSum(address).base === asSum(this.m.stacks[0].edge).base;
  }

  private address(): Value {
    const { m, height } = this;
    const { operand } = this.instruction;
    const { edge } = m.stacks[0];
    if (this.form.operand === 'absolute') return m.i32(operand);
    if (this.form.operand === 'indirect') return m.load(m.i32(operand), 4, 1);
    if (this.form.operand === 'sp') return m.op('i32.add', edge, operand);
    if (!this.isNearTop(m.get(CKPM_FP)) && !Number.isNaN(height)) {
      const predicted = m.op('i32.sub', edge, height);
      m.guard(m.op('i32.eq', m.get(CKPM_FP), predicted));
      m.set(CKPM_FP, predicted);
    }
    return m.op('i32.add', m.get(CKPM_FP), operand);
  }

  /** Gives the words to push. */
  private load(address: Value): Value[] {
    const { m } = this;
    const { type } = this.form;
    const size = CKPM_TYPE_BYTES[type] as Width;
    if (size < 4) return [convert(m, m.load(address, size, 1), 'i', type)];
    if (!this.isNearTop(address)) return this.operands.split(m.load(address, size, 1));
    return Array.from({ length: size / 4 }, (_, index) => m.stacks[0].load(m.op('i32.add', address, 4 * index)));
  }

  private store(address: Value, words: readonly Value[]): void {
    const { m } = this;
    const size = CKPM_TYPE_BYTES[this.form.type] as Width;
    if (size < 4 || !this.isNearTop(address)) m.store(address, size, this.operands.join(words), 1);
    else for (const [index, word] of words.entries()) m.stacks[0].store(m.op('i32.add', address, 4 * index), word);
  }

  private increment(address: Value): void {
    const { m, operands } = this;
    const old = operands.join(this.load(address));
    this.store(address, operands.split(old.type === 'i32' ? m.op('i32.add', old, 1) : m.op('i64.add', old, m.i64(1n))));
  }

  private typed(name: string, ...values: Value[]): Value {
    return this.m.op(`${IR_TYPES[this.form.type]}.${name}` as OpName, ...values);
  }

  private negate(value: Value): Value {
    const { m } = this;
    const { type } = this.form;
    return isFloat(type) ? this.typed('neg', value) : this.typed('sub', convert(m, m.i32(0), 'i', type), value);
  }

  private combine(): Value {
    const { m, operands } = this;
    const { name, type } = this.form;
    const isShift = name === 'shl' || name === 'shr';
    const second = isShift ? convert(m, operands.pop('i'), 'i', type) : operands.pop(type);
    const first = operands.pop(type);
    const sign = isFloat(type) ? '' : '_s';
    if (name === 'cmp') return m.select(this.typed(`lt${sign}`, first, second), -1, this.typed('ne', first, second));
    if (!isFloat(type) && (name === 'div' || name === 'rem')) guardDivision(m, first, second);
    return this.typed(name === 'div' || name === 'rem' || name === 'shr' ? name + sign : name, first, second);
  }

  private call(): Flow {
    const { m, instruction } = this;
    const [stack] = m.stacks;
    const frame = stack.edge;
    stack.push(m.i32(instruction.next), m.get(CKPM_FP));
    m.set(CKPM_FP, frame);
    return call(m.i32(instruction.operand), instruction.next);
  }

  private return(result: readonly Value[]): Flow {
    const { m } = this;
    const [returnAddress, frame] = m.stacks[0].take(2);
    m.set(CKPM_FP, frame);
    m.stacks[0].push(...result);
    return jump(returnAddress);
  }
}

/** `heights` are those of `predictFrameHeights`. */
export function describeMachine(program: CkpmProgram, heights?: ReadonlyMap<number, number>): Machine {
  return {
    ...ckpmShape(program),
    bigEndian: true,
    lift(m, address) {
      const instruction = decodeCkpm((at) => m.fetch(at, 1), address, program.codeBytes);
      if (typeof instruction === 'string') return UNDEFINED;
      return new InstructionLifter(m, instruction, heights?.get(address) ?? Number.NaN).lift();
    },
  };
}
