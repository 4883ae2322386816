// Stack, described for the compiler of machines. A jump's target is nearly always pushed just before it, and so folds.

import { decodeStack, type StackBinaryName, type StackInstruction } from '../../../runtime/stack/instructions.ts';
import { STACK_CAPACITY, stackShape } from '../../../runtime/stack/state.ts';
import { numberOf, type Value } from '../../ir/function.ts';
import type { IrModule } from '../../ir/module.ts';
import { declareControls } from '../../machines/declarations.ts';
import { liftImage } from '../../machines/image.ts';
import type { Lifter } from '../../machines/lifter.ts';
import { call, type Flow, interpret, jump, type Machine, next, UNDEFINED } from '../../machines/machine.ts';
import { findCode, isComputedJump } from './find-code.ts';

const DECLARATION = declareControls(
  '{ status: string; address: number; stack: number[]; returns: number[]; time: number }',
);

const HIGHEST = 0x7fffffff;
const LOWEST = -0x80000000;

/** Rotations of more cells than this, or of a number that is not constant, are left to the interpreter. */
const MAX_ROTATION = 16;

function addConstant(m: Lifter, a: Value, amount: number): Value {
  const limit = amount < 0 ? LOWEST : HIGHEST;
  const fits = m.op(amount < 0 ? 'i32.ge_s' : 'i32.le_s', a, limit - amount);
  return m.select(fits, m.op('i32.add', a, amount), limit);
}

/** Overflow gives a result of the wrong sign, and the right one is that of `a`. */
function addOrSubtract(m: Lifter, name: 'add' | 'sub', a: Value, b: Value): Value {
  const constant = numberOf(b);
  if (constant !== undefined && constant !== LOWEST) return addConstant(m, a, name === 'add' ? constant : -constant);
  const result = m.op(`i32.${name}`, a, b);
  const mayOverflow = m.op('i32.xor', b, name === 'add' ? result : a);
  const overflows = m.op('i32.lt_s', m.op('i32.and', m.op('i32.xor', a, result), mayOverflow), 0);
  return m.select(overflows, m.op('i32.xor', m.op('i32.shr_s', a, 31), HIGHEST), result);
}

/** A product that a double has to round is far outside the range. */
function multiply(m: Lifter, a: Value, b: Value): Value {
  return m.op('i32.trunc_sat_f64_s', m.op('f64.mul', m.op('f64.convert_i32_s', a), m.op('f64.convert_i32_s', b)));
}

/** Complementing a negative dividend and its quotient rounds down. */
function divideDown(m: Lifter, a: Value, b: Value): Value {
  const sign = m.op('i32.shr_s', a, 31);
  return m.op('i32.xor', m.op('i32.div_s', m.op('i32.xor', a, sign), b), sign);
}

function combine(m: Lifter, name: StackBinaryName, a: Value, b: Value): Value {
  if (name === 'div' || name === 'mod') m.guard(m.op('i32.gt_s', b, 0));
  // biome-ignore format: one instruction on each line
  switch (name) {
    case 'add': case 'sub': return addOrSubtract(m, name, a, b);
    case 'mul': return multiply(m, a, b);
    case 'div': return divideDown(m, a, b);
    case 'mod': return m.op('i32.rem_s', a, b);
    case 'max': return m.select(m.op('i32.gt_s', a, b), a, b);
    case 'min': return m.select(m.op('i32.lt_s', a, b), a, b);
    case 'eq': return m.op('i32.eq', a, b);
    default: return m.op(`i32.${name}_s`, a, b);
  }
}

/** Moves the lowest of the top `count` cells to the top, or for a tuck the other way. */
function rotate(m: Lifter, count: number, isTuck: boolean): void {
  const [stack] = m.stacks;
  const cells = stack.take(count);
  const cut = isTuck ? count - 1 : 1;
  stack.push(...cells.slice(cut), ...cells.slice(0, cut));
}

function liftInstruction(m: Lifter, { name, operand, next: following }: StackInstruction): Flow {
  const [stack, returns] = m.stacks;
  // biome-ignore format: one instruction on each line
  switch (name) {
    case 'add': case 'sub': case 'mul': case 'div': case 'mod': case 'max': case 'min':
    case 'lt': case 'le': case 'eq': case 'ge': case 'gt': {
      const [a, b] = stack.take(2);
      stack.push(combine(m, name, a, b));
      break;
    }
    case 'inc': stack.push(addConstant(m, stack.pop(), 1)); break;
    case 'dec': stack.push(addConstant(m, stack.pop(), -1)); break;
    case 'drop': stack.drop(1); break;
    case 'dup': stack.push(stack.peek(0)); break;
    case 'ndup': {
      const depth = m.op('i32.add', stack.pop(), -1);
      m.guard(m.op('i32.lt_u', depth, STACK_CAPACITY));
      stack.push(stack.peek(depth));
      break;
    }
    case 'swap': rotate(m, 2, false); break;
    case 'rot': case 'tuck': rotate(m, 3, name === 'tuck'); break;
    case 'nrot': case 'ntuck': {
      const count = numberOf(stack.pop()) ?? 0;
      if (count < 1 || count > MAX_ROTATION) return interpret(following);
      rotate(m, count, name === 'ntuck');
      break;
    }
    case 'size': stack.push(stack.depth); break;
    case 'push': stack.push(m.i32(operand)); break;
    case 'fetch': stack.push(m.op('i32.extend16_s', m.load(stack.pop(), 2, 1))); break;
    case 'call': returns.push(m.i32(following)); return call(stack.pop(), following);
    case 'ret': return jump(returns.pop());
    case 'jmp': return jump(stack.pop());
    case 'cjmp': {
      const [condition, target] = stack.take(2);
      m.branch(condition, target);
      break;
    }
    case 'unknown':
      stack.drop(operand & 15);
      stack.push(...new Array(operand >> 4).fill(m.i32(0)));
      break;
    case 'halt': case 'sleep': return interpret();
    case 'invalid': case 'outside': return UNDEFINED;
    default: return interpret(following);
  }
  return next(following);
}

/** If some jump is computed, any number in the code or the data may be its target. */
function guessTargets(program: Uint8Array): number[] {
  const { code, data } = findCode(program);
  if (!code.some((_, index) => isComputedJump(code, index))) return [];
  const starts = new Set(code.map(({ address }) => address));
  const pushed = code.filter(({ name }) => name === 'push').map(({ operand }) => operand);
  return [...pushed, ...data].filter((address) => starts.has(address));
}

export function lift(program: Uint8Array): IrModule {
  const shape = stackShape(program.length);
  const machine: Machine = {
    ...shape,
    stacks: shape.stacks.map((stack, index) => ({ ...stack, forgetsPopped: true, carried: index === 0 ? 2 : 0 })),
    lift: (m, address) => liftInstruction(m, decodeStack(program, address)),
  };
  const image = { bytes: program, address: 0, fileOffset: 0, roots: [0], guesses: () => guessTargets(program) };
  return liftImage(machine, image, {
    name: 'loadStack',
    format: 'stack',
    declaration: DECLARATION,
    variant: Array.from(program),
  });
}
