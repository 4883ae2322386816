// Beetle's instructions, in the order of their opcodes. A number is cut down to a cell when it is stored.

import type { BeetleProcessor } from './processor.ts';

const DIVISION_BY_ZERO = -10;
const ILLEGAL_OPCODE = -256;

function flag(condition: boolean): number {
  return condition ? -1 : 0;
}

/** Brings the item at a depth to the top. */
function roll(cpu: BeetleProcessor, count: number): void {
  const [top, item] = [cpu.peek(0), cpu.peek(count)];
  for (let depth = count; depth > 1; depth--) cpu.poke(depth, cpu.peek(depth - 1));
  cpu.poke(1, top);
  cpu.poke(0, item);
}

function divisor(cpu: BeetleProcessor): number {
  return cpu.peek(0) || cpu.raise(DIVISION_BY_ZERO);
}

/** Leaves the quotient on top of the remainder. */
function divide(cpu: BeetleProcessor, dividend: number, by: number, round: (exact: number) => number): void {
  const quotient = round(dividend / by);
  cpu.poke(1, dividend - quotient * by);
  cpu.poke(0, quotient);
}

function branch(cpu: BeetleProcessor, target: number, isTaken: boolean): void {
  if (isTaken) cpu.jump(target);
  else cpu.ep += 4;
}

function branchImmediate(cpu: BeetleProcessor, isTaken: boolean): void {
  cpu.jump(isTaken ? cpu.ep + 4 * cpu.a : cpu.ep);
}

function call(cpu: BeetleProcessor, target: number, returnAddress: number, operands: number): void {
  cpu.pushReturn(returnAddress);
  cpu.drop(operands);
  cpu.jump(target);
}

/** These two give true if the loop goes on. */
function loop(cpu: BeetleProcessor): boolean {
  const [index, limit] = [(cpu.peekReturn(0) + 1) | 0, cpu.peekReturn(1)];
  cpu.store(cpu.rp, index);
  if (index === limit) cpu.dropReturn(2);
  return index !== limit;
}

function plusLoop(cpu: BeetleProcessor): boolean {
  const [index, limit, step] = [cpu.peekReturn(0), cpu.peekReturn(1), cpu.pop()];
  cpu.store(cpu.rp, index + step);
  const hasCrossed = ((index - limit) ^ (index + step - limit)) < 0;
  if (hasCrossed) cpu.dropReturn(2);
  return !hasCrossed;
}

/** Gives a reason code if Beetle stops. */
export function executeBeetle(cpu: BeetleProcessor, opcode: number): number | undefined {
  switch (opcode) {
    case 0x00:
    case 0xff: // NEXT
      cpu.next();
      break;
    case 0x01: // DUP
      cpu.push(cpu.peek(0));
      break;
    case 0x02: // DROP
      cpu.drop(1);
      break;
    case 0x03: // SWAP
      roll(cpu, 1);
      break;
    case 0x04: // OVER
      cpu.push(cpu.peek(1));
      break;
    case 0x05: // ROT
      roll(cpu, 2);
      break;
    case 0x06: // -ROT
      roll(cpu, 2);
      roll(cpu, 2);
      break;
    case 0x07: {
      // TUCK
      const [top, second] = [cpu.peek(0), cpu.peek(1)];
      cpu.push(top);
      cpu.poke(1, second);
      cpu.poke(2, top);
      break;
    }
    case 0x08: // NIP
      cpu.replace(2, cpu.peek(0));
      break;
    case 0x09: // PICK
      cpu.replace(1, cpu.peek(cpu.peek(0) + 1));
      break;
    case 0x0a: {
      // ROLL
      const count = cpu.peek(0);
      const item = cpu.peek(count + 1);
      for (let depth = count; depth > 0; depth--) cpu.poke(depth + 1, cpu.peek(depth));
      cpu.replace(2, item);
      break;
    }
    case 0x0b: // ?DUP
      if (cpu.peek(0) !== 0) cpu.push(cpu.peek(0));
      break;
    case 0x0c: // >R
      cpu.pushReturn(cpu.peek(0));
      cpu.drop(1);
      break;
    case 0x0d: // R>
      cpu.push(cpu.peekReturn(0));
      cpu.dropReturn(1);
      break;
    case 0x0e: // R@
      cpu.push(cpu.peekReturn(0));
      break;
    case 0x0f: // <
      cpu.replace(2, flag(cpu.peek(1) < cpu.peek(0)));
      break;
    case 0x10: // >
      cpu.replace(2, flag(cpu.peek(1) > cpu.peek(0)));
      break;
    case 0x11: // =
      cpu.replace(2, flag(cpu.peek(1) === cpu.peek(0)));
      break;
    case 0x12: // <>
      cpu.replace(2, flag(cpu.peek(1) !== cpu.peek(0)));
      break;
    case 0x13: // 0<
      cpu.replace(1, flag(cpu.peek(0) < 0));
      break;
    case 0x14: // 0>
      cpu.replace(1, flag(cpu.peek(0) > 0));
      break;
    case 0x15: // 0=
      cpu.replace(1, flag(cpu.peek(0) === 0));
      break;
    case 0x16: // 0<>
      cpu.replace(1, flag(cpu.peek(0) !== 0));
      break;
    case 0x17: // U<
      cpu.replace(2, flag(cpu.peek(1) >>> 0 < cpu.peek(0) >>> 0));
      break;
    case 0x18: // U>
      cpu.replace(2, flag(cpu.peek(1) >>> 0 > cpu.peek(0) >>> 0));
      break;
    case 0x19: // 0
      cpu.push(0);
      break;
    case 0x1a: // 1
      cpu.push(1);
      break;
    case 0x1b: // -1
      cpu.push(-1);
      break;
    case 0x1c: // CELL
      cpu.push(4);
      break;
    case 0x1d: // -CELL
      cpu.push(-4);
      break;
    case 0x1e: // +
      cpu.replace(2, cpu.peek(1) + cpu.peek(0));
      break;
    case 0x1f: // -
      cpu.replace(2, cpu.peek(1) - cpu.peek(0));
      break;
    case 0x20: // >-<
      cpu.replace(2, cpu.peek(0) - cpu.peek(1));
      break;
    case 0x21: // 1+
      cpu.replace(1, cpu.peek(0) + 1);
      break;
    case 0x22: // 1-
      cpu.replace(1, cpu.peek(0) - 1);
      break;
    case 0x23: // CELL+
      cpu.replace(1, cpu.peek(0) + 4);
      break;
    case 0x24: // CELL-
      cpu.replace(1, cpu.peek(0) - 4);
      break;
    case 0x25: // *
      cpu.replace(2, Math.imul(cpu.peek(1), cpu.peek(0)));
      break;
    case 0x26: // /
      cpu.replace(2, Math.floor(cpu.peek(1) / divisor(cpu)));
      break;
    case 0x27: {
      // MOD
      const [dividend, by] = [cpu.peek(1), divisor(cpu)];
      cpu.replace(2, dividend - Math.floor(dividend / by) * by);
      break;
    }
    case 0x28: // /MOD
      divide(cpu, cpu.peek(1), divisor(cpu), Math.floor);
      break;
    case 0x29: // U/MOD
      divide(cpu, cpu.peek(1) >>> 0, divisor(cpu) >>> 0, Math.floor);
      break;
    case 0x2a: // S/REM
      divide(cpu, cpu.peek(1), divisor(cpu), Math.trunc);
      break;
    case 0x2b: // 2/
      cpu.replace(1, cpu.peek(0) >> 1);
      break;
    case 0x2c: // CELLS
      cpu.replace(1, cpu.peek(0) << 2);
      break;
    case 0x2d: // ABS
      cpu.replace(1, Math.abs(cpu.peek(0)));
      break;
    case 0x2e: // NEGATE
      cpu.replace(1, 0 - cpu.peek(0));
      break;
    case 0x2f: // MAX
      cpu.replace(2, Math.max(cpu.peek(1), cpu.peek(0)));
      break;
    case 0x30: // MIN
      cpu.replace(2, Math.min(cpu.peek(1), cpu.peek(0)));
      break;
    case 0x31: // INVERT
      cpu.replace(1, ~cpu.peek(0));
      break;
    case 0x32: // AND
      cpu.replace(2, cpu.peek(1) & cpu.peek(0));
      break;
    case 0x33: // OR
      cpu.replace(2, cpu.peek(1) | cpu.peek(0));
      break;
    case 0x34: // XOR
      cpu.replace(2, cpu.peek(1) ^ cpu.peek(0));
      break;
    case 0x35: // LSHIFT
      cpu.replace(2, cpu.peek(0) >>> 0 < 32 ? cpu.peek(1) << cpu.peek(0) : 0);
      break;
    case 0x36: // RSHIFT
      cpu.replace(2, cpu.peek(0) >>> 0 < 32 ? cpu.peek(1) >>> cpu.peek(0) : 0);
      break;
    case 0x37: // 1LSHIFT
      cpu.replace(1, cpu.peek(0) << 1);
      break;
    case 0x38: // 1RSHIFT
      cpu.replace(1, cpu.peek(0) >>> 1);
      break;
    case 0x39: // @
      cpu.replace(1, cpu.load(cpu.peek(0)));
      break;
    case 0x3a: // !
      cpu.store(cpu.peek(0), cpu.peek(1));
      cpu.drop(2);
      break;
    case 0x3b: // C@
      cpu.replace(1, cpu.loadByte(cpu.peek(0)));
      break;
    case 0x3c: // C!
      cpu.storeByte(cpu.peek(0), cpu.peek(1));
      cpu.drop(2);
      break;
    case 0x3d: // +!
      cpu.store(cpu.peek(0), cpu.peek(1) + cpu.load(cpu.peek(0)));
      cpu.drop(2);
      break;
    case 0x3e: // SP@
      cpu.push(cpu.sp);
      break;
    case 0x3f: // SP!
      cpu.sp = cpu.peek(0);
      break;
    case 0x40: // RP@
      cpu.push(cpu.rp);
      break;
    case 0x41: // RP!
      cpu.rp = cpu.pop();
      break;
    case 0x42: // BRANCH
      cpu.jump(cpu.load(cpu.ep));
      break;
    case 0x43: // BRANCHI
      branchImmediate(cpu, true);
      break;
    case 0x44: // ?BRANCH
      branch(cpu, cpu.load(cpu.ep), cpu.pop() === 0);
      break;
    case 0x45: // ?BRANCHI
      branchImmediate(cpu, cpu.pop() === 0);
      break;
    case 0x46: // EXECUTE
      call(cpu, cpu.peek(0), cpu.ep, 1);
      break;
    case 0x47: // @EXECUTE
      call(cpu, cpu.load(cpu.peek(0)), cpu.ep, 1);
      break;
    case 0x48: // CALL
      call(cpu, cpu.load(cpu.ep), cpu.ep + 4, 0);
      break;
    case 0x49: // CALLI
      call(cpu, cpu.ep + 4 * cpu.a, cpu.ep, 0);
      break;
    case 0x4a: {
      // EXIT
      const address = cpu.peekReturn(0);
      cpu.dropReturn(1);
      cpu.jump(address);
      break;
    }
    case 0x4b: {
      // (DO)
      const [index, limit] = [cpu.peek(0), cpu.peek(1)];
      cpu.checkRange(cpu.rp - 8, 8);
      cpu.pushReturn(limit);
      cpu.pushReturn(index);
      cpu.drop(2);
      break;
    }
    case 0x4c: // (LOOP)
      branch(cpu, cpu.load(cpu.ep), loop(cpu));
      break;
    case 0x4d: // (LOOP)I
      branchImmediate(cpu, loop(cpu));
      break;
    case 0x4e: // (+LOOP)
      branch(cpu, cpu.load(cpu.ep), plusLoop(cpu));
      break;
    case 0x4f: // (+LOOP)I
      branchImmediate(cpu, plusLoop(cpu));
      break;
    case 0x50: // UNLOOP
      cpu.dropReturn(2);
      break;
    case 0x51: // J
      cpu.push(cpu.peekReturn(2));
      break;
    case 0x52: // (LITERAL)
      cpu.push(cpu.load(cpu.ep));
      cpu.ep += 4;
      break;
    case 0x53: // (LITERAL)I
      cpu.push(cpu.a);
      cpu.jump(cpu.ep);
      break;
    case 0x54: // THROW
      return cpu.throwToHandler();
    case 0x55: // HALT
      return cpu.halt();
    case 0x56: // (CREATE)
      cpu.push(cpu.ep);
      break;
    case 0x57: // LIB
      cpu.outside.library(cpu.peek(0));
      break;
    case 0x58: // OS
      cpu.outside.os();
      break;
    case 0x59: // LINK
      cpu.outside.link();
      break;
    case 0x5a: // RUN
      cpu.nest(false);
      break;
    case 0x5b: // STEP
      cpu.nest(true);
      break;
    default:
      cpu.raise(ILLEGAL_OPCODE);
  }
  return undefined;
}
