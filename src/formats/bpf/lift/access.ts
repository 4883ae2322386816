// Loads and stores. One that is not known to be safe gets a quick test of the region that it is probably meant for.
// Only if that fails is the runtime asked, which faults or lets it through, so a wrong guess costs nothing but time.

import { BPF_LINK_HEADER_SIZE } from '../../../../runtime/bpf/input.ts';
import {
  BPF_ACCESS_OFFSET_SHIFT,
  BPF_ACCESS_WRITES,
  BPF_FRAME_SIZE,
  BPF_LOWEST_ADDRESS,
} from '../../../../runtime/bpf/layout.ts';
import type { Value } from '../../../ir/function.ts';
import { frameOffsetOf, isSafe, openLengthOf, staysWithin } from '../analysis/facts.ts';
import { isWithin, U31, U32 } from '../analysis/range.ts';
import { faultsIfNull } from '../analysis/transfer.ts';
import { type FormOf, resultRegister } from '../instructions.ts';
import { LINK_HEADER, NETWORK_HEADER } from '../linux/packet-loads.ts';
import type { Step } from '../module.ts';
import { calculate, signExtended } from './arithmetic.ts';
import type { Lifting } from './context.ts';
import { callService } from './imports.ts';
import { type Cell, highHalf, lowBytes, lowHalf, memoryCell } from './words.ts';

export interface Access {
  readonly register: number;
  readonly displacement: number;
  readonly size: number;
  readonly writes: boolean;
}

/** Whether the access is within `length` bytes from `start`. */
function spanTest(lifting: Lifting, { register, displacement, size }: Access, start: Value, length: number): Value {
  const { out } = lifting;
  const offset = out.op('i32.add', out.op('i32.sub', lifting.low(register), start), out.i32(displacement));
  return length < size ? out.i32(0) : out.op('i32.le_u', offset, out.i32(length - size));
}

function inputTest(lifting: Lifting, { register, displacement, size }: Access): Value {
  const { out } = lifting;
  const { base, offset } = lifting.state.registers[register];
  const range = lifting.rangeOf(register);
  const low = lifting.low(register);
  const last = out.op('i32.sub', out.get(lifting.inputEnd), out.i32(displacement + size));
  if (base.kind === 'input' && offset.min >= -displacement && isWithin(range, U32)) {
    return out.op(isWithin(range, U31) ? 'i32.le_s' : 'i32.le_u', low, last);
  }
  const first = out.op('i32.sub', out.get(lifting.inputStart), out.i32(displacement));
  return out.op('i32.and', out.op('i32.ge_s', low, first), out.op('i32.le_s', low, last));
}

/** Something that is not zero only if the access is permitted. */
function quickTest(lifting: Lifting, access: Access): Value | undefined {
  const { out, frame } = lifting;
  const { register, displacement, size, writes } = access;
  const pointer = lifting.state.registers[register];
  const { base } = pointer;
  const withHighHalf = (expected: Value, test: Value): Value =>
    out.op('i32.and', out.op('i32.eq', highHalf(out, lifting.get(register)), expected), test);
  const outsideFrames = (test: Value): Value =>
    isWithin(lifting.rangeOf(register), U32) ? test : withHighHalf(out.i32(0), test);
  switch (base.kind) {
    case 'frame':
      return withHighHalf(frame.tag, spanTest(lifting, access, frame.bottom, BPF_FRAME_SIZE));
    case 'region':
      return outsideFrames(spanTest(lifting, access, out.i32(base.region.start), openLengthOf(base.region, writes)));
    case 'value': {
      const lacksOnlyNullCheck =
        staysWithin(pointer, displacement, size, 0, base.size) && faultsIfNull(pointer, displacement);
      return lacksOnlyNullCheck ? out.op('i32.ge_s', lifting.low(register), out.i32(BPF_LOWEST_ADDRESS)) : undefined;
    }
    case 'callerFrame':
    case 'obscure':
      return undefined;
    default:
      return outsideFrames(inputTest(lifting, access));
  }
}

/** Checks an access if it needs that, and gives what it reaches. */
export function reach(lifting: Lifting, access: Access): Cell {
  const { out, frame } = lifting;
  const { register, displacement, size, writes } = access;
  const pointer = lifting.state.registers[register];
  if (isSafe(lifting.state.withRoom(pointer), displacement, size, writes)) {
    const offset = frameOffsetOf(pointer);
    if (offset !== undefined) return frame.cell(offset + displacement, size);
  } else {
    const askRuntime = (): 'continues' => {
      const base = lifting.get(register);
      const packed = (displacement << BPF_ACCESS_OFFSET_SHIFT) | (writes ? BPF_ACCESS_WRITES : 0) | size;
      callService(out, 'check', lowHalf(out, base), highHalf(out, base), out.i32(packed), frame.top);
      return 'continues';
    };
    const test = quickTest(lifting, access);
    if (test === undefined) askRuntime();
    else lifting.unless(test, askRuntime);
  }
  // A frame lies low in memory, so a base far below one may be negative although the sum is right.
  const mayBeNegative = displacement >= BPF_FRAME_SIZE && lifting.rangeOf(register).min < 0n;
  const base = mayBeNegative ? out.op('i32.add', lifting.low(register), out.i32(displacement)) : lifting.low(register);
  return memoryCell(out, base, mayBeNegative ? 0 : displacement, size, lifting.description.littleEndian);
}

export function liftLoad(lifting: Lifting, { src, offset }: Step, { size, signed }: FormOf<'load'>): Value {
  const { out } = lifting;
  const value = reach(lifting, { register: src, displacement: offset, size, writes: false }).load();
  return signed ? out.op('i64.extend_i32_s', signExtended(out, value, size * 8)) : value;
}

export function liftStore(lifting: Lifting, step: Step, size: number): void {
  reach(lifting, { register: step.dst, displacement: step.offset, size, writes: true }).store(lifting.operand(step));
}

/** An instance runs one program at a time, so plain accesses are atomic. */
export function liftAtomic(lifting: Lifting, step: Step, { operation, size }: FormOf<'atomic'>): void {
  const { out } = lifting;
  const cell = reach(lifting, { register: step.dst, displacement: step.offset, size, writes: true });
  const old = cell.load();
  const operand = lowBytes(out, lifting.get(step.src), size);
  if (operation === 'cmpxchg') {
    const matches = out.op(size === 8 ? 'i64.eq' : 'i32.eq', old, lowBytes(out, lifting.get(0), size));
    cell.store(out.select(matches, operand, old));
  } else {
    cell.store(calculate(out, operation === 'xchg' ? 'mov' : operation, old, operand));
  }
  const result = resultRegister(step);
  if (result !== undefined) lifting.set(result, old);
}

/** A legacy load that misses the packet makes the function return 0. */
export function liftPacketLoad(lifting: Lifting, { form, src, imm }: Step, size: number): void {
  const { out } = lifting;
  const offset = out.op('i32.add', form.usesSource ? lifting.low(src) : out.i32(0), out.i32(imm));
  const isFrom = (start: number): Value => out.op('i32.ge_s', offset, out.i32(start));
  const header = out.select(
    isFrom(NETWORK_HEADER),
    out.i32(NETWORK_HEADER - BPF_LINK_HEADER_SIZE),
    out.i32(LINK_HEADER),
  );
  const at = out.op('i32.sub', offset, out.select(isFrom(0), out.i32(0), header));
  const start = out.get(lifting.inputStart);
  const last = out.op('i32.sub', out.op('i32.sub', out.get(lifting.inputEnd), start), out.i32(size));
  lifting.unless(out.op('i32.and', out.op('i32.ge_s', at, out.i32(0)), out.op('i32.le_s', at, last)), () => {
    out.return([out.i64(0n)]);
    return 'ended';
  });
  lifting.setResultOfCall(memoryCell(out, out.op('i32.add', start, at), 0, size, false).load());
}
