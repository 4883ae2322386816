// SMite's instructions, in the order of their opcodes. A number is cut down to a cell when it is stored.

import type { SmiteProcessor } from './processor.ts';
import { SMITE_STACK_BASES, SMITE_STACK_CELLS } from './shape.ts';

const DIVISION_BY_ZERO = -10;

function divide(cpu: SmiteProcessor, divisor: number, dividend: number): void {
  if (divisor === 0) {
    cpu.raise(DIVISION_BY_ZERO);
    return;
  }
  cpu.push(Math.trunc(dividend / divisor));
  cpu.push(dividend % divisor);
}

/** Gives a reason code if SMite stops. */
export function executeSmite(cpu: SmiteProcessor, opcode: number): number | undefined {
  switch (opcode) {
    case 0x00:
    case 0xff: // NEXT
      cpu.next();
      break;
    case 0x01: // DUP
      cpu.push(cpu.peek(0));
      break;
    case 0x02: // DROP
      cpu.pop();
      break;
    case 0x03: {
      // SWAP
      const [top, second] = [cpu.pop(), cpu.pop()];
      cpu.push(top);
      cpu.push(second);
      break;
    }
    case 0x04: // OVER
      cpu.push(cpu.peek(1));
      break;
    case 0x05: {
      // ROT
      const [top, second, third] = [cpu.pop(), cpu.pop(), cpu.pop()];
      cpu.push(second);
      cpu.push(top);
      cpu.push(third);
      break;
    }
    case 0x09: // PICK
      cpu.push(cpu.peek(cpu.pop()));
      break;
    case 0x0a: {
      // ROLL
      const count = cpu.pop();
      const item = cpu.peek(count);
      for (let depth = count; depth > 0 && cpu.exception === 0; depth--) cpu.poke(depth, cpu.peek(depth - 1));
      cpu.poke(0, item);
      break;
    }
    case 0x0c: // >R
      cpu.pushReturn(cpu.pop());
      break;
    case 0x0d: // R>
      cpu.push(cpu.popReturn());
      break;
    case 0x0e: // R@
      cpu.push(cpu.load(cpu.rp));
      break;
    case 0x0f: {
      // <
      const [top, second] = [cpu.pop(), cpu.pop()];
      cpu.push(second < top ? -1 : 0);
      break;
    }
    case 0x11: {
      // =
      const [top, second] = [cpu.pop(), cpu.pop()];
      cpu.push(second === top ? -1 : 0);
      break;
    }
    case 0x17: {
      // U<
      const [top, second] = [cpu.pop(), cpu.pop()];
      cpu.push(second >>> 0 < top >>> 0 ? -1 : 0);
      break;
    }
    case 0x1e: // +
      cpu.push(cpu.pop() + cpu.pop());
      break;
    case 0x25: // *
      cpu.push(Math.imul(cpu.pop(), cpu.pop()));
      break;
    case 0x29: // UMOD/
      divide(cpu, cpu.pop() >>> 0, cpu.pop() >>> 0);
      break;
    case 0x2a: // SREM/
      divide(cpu, cpu.pop(), cpu.pop());
      break;
    case 0x2e: // NEGATE
      cpu.push(0 - cpu.pop());
      break;
    case 0x31: // INVERT
      cpu.push(~cpu.pop());
      break;
    case 0x32: // AND
      cpu.push(cpu.pop() & cpu.pop());
      break;
    case 0x33: // OR
      cpu.push(cpu.pop() | cpu.pop());
      break;
    case 0x34: // XOR
      cpu.push(cpu.pop() ^ cpu.pop());
      break;
    case 0x35: {
      // LSHIFT
      const [top, second] = [cpu.pop(), cpu.pop()];
      cpu.push(top >>> 0 < 32 ? second << top : 0);
      break;
    }
    case 0x36: {
      // RSHIFT
      const [top, second] = [cpu.pop(), cpu.pop()];
      cpu.push(top >>> 0 < 32 ? second >>> top : 0);
      break;
    }
    case 0x39: // @
      cpu.push(cpu.load(cpu.pop()));
      break;
    case 0x3a: // !
      cpu.store(cpu.pop(), cpu.pop());
      break;
    case 0x3b: // C@
      cpu.push(cpu.loadByte(cpu.pop()));
      break;
    case 0x3c: // C!
      cpu.storeByte(cpu.pop(), cpu.pop());
      break;
    case 0x3e: // SP@
      cpu.push(cpu.sp);
      break;
    case 0x3f: {
      // SP!
      const address = cpu.pop();
      if (cpu.checkAligned(address)) cpu.sp = address;
      break;
    }
    case 0x40: // RP@
      cpu.push(cpu.rp);
      break;
    case 0x41: {
      // RP!
      const address = cpu.pop();
      if (cpu.checkAligned(address)) cpu.rp = address;
      break;
    }
    case 0x42: // EP@
      cpu.push(cpu.ep);
      break;
    case 0x43: // S0@
      cpu.push(SMITE_STACK_BASES[0]);
      break;
    case 0x44:
    case 0x46: // #S@ and #R@
      cpu.push(SMITE_STACK_CELLS);
      break;
    case 0x45: // R0@
      cpu.push(SMITE_STACK_BASES[1]);
      break;
    case 0x47: // 'THROW@
      cpu.push(cpu.handler);
      break;
    case 0x48: {
      // 'THROW!
      const address = cpu.pop();
      if (cpu.checkAligned(address)) cpu.handler = address;
      break;
    }
    case 0x49: // MEMORY@
      cpu.push(cpu.memory.size);
      break;
    case 0x4a: // 'BAD@
      cpu.push(cpu.bad);
      break;
    case 0x4b: // -ADDRESS@
      cpu.push(cpu.badAddress);
      break;
    case 0x4d: // EP!
      cpu.jump(cpu.pop());
      break;
    case 0x4f: {
      // ?EP!
      const address = cpu.pop();
      if (cpu.pop() === 0) cpu.jump(address);
      break;
    }
    case 0x50: {
      // EXECUTE
      const address = cpu.pop();
      if (cpu.checkCell(address)) cpu.pushReturn(cpu.ep);
      cpu.jump(address);
      break;
    }
    case 0x54: // EXIT
      cpu.jump(cpu.popReturn());
      break;
    case 0x5b: // J
      cpu.push(cpu.load((cpu.rp - 8) | 0));
      break;
    case 0x5c: // (LITERAL)
      cpu.push(cpu.load(cpu.ep));
      cpu.ep = (cpu.ep + 4) | 0;
      break;
    case 0x5e: // THROW
      return cpu.throwToHandler();
    case 0x5f: // HALT
      return cpu.halt();
    default: // LINK, and the extra instructions
      cpu.outside(opcode);
  }
  return undefined;
}
