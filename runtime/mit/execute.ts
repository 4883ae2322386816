// Mit's instructions, in the order of their opcodes. None changes a stack item before it is sure to succeed.

import { MIT_ERRORS } from './errors.ts';
import type { MitProcessor } from './processor.ts';

/** The count on top of the stack, which must hold that many items and `others`. */
function count<Word>(cpu: MitProcessor<Word>, others: number): number {
  const { words } = cpu;
  cpu.need(1);
  const items = words.unsigned(cpu.peek(0));
  if (items + others > cpu.depth) cpu.fail(MIT_ERRORS.stackRead, words.add(cpu.peek(0), words.from(others - 1)));
  return items;
}

function divide<Word>(cpu: MitProcessor<Word>, isSigned: boolean): void {
  cpu.need(2);
  if (cpu.words.unsigned(cpu.peek(0)) === 0) cpu.fail(MIT_ERRORS.divisionByZero);
  const [quotient, remainder] = cpu.words.divide(cpu.peek(1), cpu.peek(0), isSigned);
  cpu.poke(1, quotient);
  cpu.poke(0, remainder);
}

/** Gives a code if Mit halts. */
export function executeMit<Word>(cpu: MitProcessor<Word>, opcode: number): number | undefined {
  const { words } = cpu;
  switch (opcode) {
    case 0x00: // NEXT
      cpu.i = cpu.fetch();
      break;
    case 0x01: // BRANCH, or an extra instruction
      if (words.unsigned(cpu.i) !== 0) return cpu.extra();
      cpu.jump(cpu.pop());
      break;
    case 0x02: {
      // BRANCHZ
      cpu.need(2);
      const address = cpu.pop();
      if (words.unsigned(cpu.pop()) === 0) cpu.jump(address);
      break;
    }
    case 0x03: {
      // CALL, or HALT
      if (words.unsigned(cpu.i) !== 0) return cpu.halt();
      cpu.need(1);
      const returnAddress = cpu.pc;
      cpu.jump(cpu.peek(0));
      cpu.replace(1, returnAddress);
      break;
    }
    case 0x04: // POP
      cpu.need(1);
      if (!cpu.popTakesCount) cpu.drop(1);
      // The count is among the items removed, so -1 removes nothing. pForth's THROW relies on that.
      else if (cpu.peek(0) !== words.from(-1)) cpu.drop(count(cpu, 1) + 1);
      break;
    case 0x05: // DUP
      cpu.replace(1, cpu.peek(count(cpu, 2) + 1));
      break;
    case 0x06: {
      // SWAP
      const depth = count(cpu, 3) + 2;
      const other = cpu.peek(depth);
      cpu.poke(depth, cpu.peek(1));
      cpu.replace(2, other);
      break;
    }
    case 0x07: // PUSH_STACK_DEPTH
      cpu.push(words.from(cpu.depth));
      break;
    case 0x08: // LOAD
      cpu.need(2);
      cpu.replace(2, cpu.load(cpu.peek(1), words.unsigned(cpu.peek(0))));
      break;
    case 0x09: // STORE
      cpu.need(3);
      cpu.store(cpu.peek(1), words.unsigned(cpu.peek(0)), cpu.peek(2));
      cpu.drop(3);
      break;
    case 0x0a: // LIT
      cpu.push(cpu.fetch());
      break;
    case 0x0b: // LIT_PC_REL
      cpu.push(words.add(cpu.pc, cpu.fetch()));
      break;
    case 0x0c:
    case 0x0d:
    case 0x0e:
    case 0x0f: // LIT_0 to LIT_3
      cpu.push(words.from(opcode - 0x0c));
      break;
    case 0x10: // EQ
      cpu.need(2);
      cpu.replace(2, words.from(cpu.peek(1) === cpu.peek(0) ? 1 : 0));
      break;
    case 0x11: // LT
      cpu.need(2);
      cpu.replace(2, words.from(words.isLess(cpu.peek(1), cpu.peek(0)) ? 1 : 0));
      break;
    case 0x12: // ULT
      cpu.need(2);
      cpu.replace(2, words.from(words.isBelow(cpu.peek(1), cpu.peek(0)) ? 1 : 0));
      break;
    case 0x13: // NEGATE
      cpu.need(1);
      cpu.replace(1, words.multiply(cpu.peek(0), words.from(-1)));
      break;
    case 0x14: // ADD
      cpu.need(2);
      cpu.replace(2, words.add(cpu.peek(1), cpu.peek(0)));
      break;
    case 0x15: // MUL
      cpu.need(2);
      cpu.replace(2, words.multiply(cpu.peek(1), cpu.peek(0)));
      break;
    case 0x16: // DIVMOD
      divide(cpu, true);
      break;
    case 0x17: // UDIVMOD
      divide(cpu, false);
      break;
    case 0x18: // NOT
      cpu.need(1);
      cpu.replace(1, words.xor(cpu.peek(0), words.from(-1)));
      break;
    case 0x19: // AND
      cpu.need(2);
      cpu.replace(2, words.and(cpu.peek(1), cpu.peek(0)));
      break;
    case 0x1a: // OR
      cpu.need(2);
      cpu.replace(2, words.or(cpu.peek(1), cpu.peek(0)));
      break;
    case 0x1b: // XOR
      cpu.need(2);
      cpu.replace(2, words.xor(cpu.peek(1), cpu.peek(0)));
      break;
    case 0x1c: // LSHIFT
      cpu.need(2);
      cpu.replace(2, words.shiftLeft(cpu.peek(1), words.unsigned(cpu.peek(0))));
      break;
    case 0x1d: // RSHIFT
      cpu.need(2);
      cpu.replace(2, words.shiftRight(cpu.peek(1), words.unsigned(cpu.peek(0))));
      break;
    case 0x1e: // ARSHIFT
      cpu.need(2);
      cpu.replace(2, words.shiftRightSigned(cpu.peek(1), words.unsigned(cpu.peek(0))));
      break;
    case 0x1f: {
      // SIGN_EXTEND
      cpu.need(2);
      const unused = 8 * (words.bytes - cpu.bytesOfSize(words.unsigned(cpu.peek(0))));
      cpu.replace(2, words.shiftRightSigned(words.shiftLeft(cpu.peek(1), unused), unused));
      break;
    }
    default:
      cpu.fail(MIT_ERRORS.opcode);
  }
  return undefined;
}
