// What the parts of the lifter share while one function is lifted.

import type { BpfDescription } from '../../../../runtime/bpf/description.ts';
import { BPF_FRAME_SIZE, BPF_INPUT_END, BPF_INPUT_START } from '../../../../runtime/bpf/layout.ts';
import { FunctionBuilder, type Variable } from '../../../ir/builder.ts';
import type { Value } from '../../../ir/function.ts';
import type { Signature } from '../../../ir/types.ts';
import { frameOffsetOf, valuesOf } from '../analysis/facts.ts';
import { constantOf, isWithin, type Range, S32, U32 } from '../analysis/range.ts';
import { ARGUMENT_REGISTERS, State } from '../analysis/state.ts';
import type { Transfer } from '../analysis/transfer.ts';
import { FRAME_POINTER } from '../instructions.ts';
import type { Step } from '../module.ts';
import { Frame } from './frame.ts';
import { lowHalf, sharedCell, widened } from './words.ts';

/** The frame, then r1 to r5; gives r0. */
export const FUNCTION_SIGNATURE: Signature = { params: ['i32', 'i64', 'i64', 'i64', 'i64', 'i64'], results: ['i64'] };

export class Lifting {
  readonly out = new FunctionBuilder(FUNCTION_SIGNATURE);
  readonly description: BpfDescription;
  readonly transfer: Transfer;
  readonly frame: Frame;
  readonly inputStart: Variable = this.out.newVariable('i32');
  readonly inputEnd: Variable = this.out.newVariable('i32');
  /** What is known before the current instruction. */
  state: State = State.unknown();
  private readonly registers: readonly Variable[];

  constructor(description: BpfDescription, transfer: Transfer) {
    const { out } = this;
    this.description = description;
    this.transfer = transfer;
    this.frame = new Frame(out, out.params[0], transfer, description.littleEndian);
    this.registers = Array.from({ length: FRAME_POINTER }, () => out.newVariable('i64'));
    for (const register of ARGUMENT_REGISTERS) this.set(register, out.params[register]);
    this.readInputBounds();
  }

  rangeOf(register: number): Range {
    return valuesOf(this.state.registers[register]);
  }

  /**
   * A register that is known to fit in 32 bits is made anew from its low half. Nothing then uses the high half of what
   * was put there, so a back end that works in halves computes neither that half nor the carries into it.
   */
  get(register: number): Value {
    const { out } = this;
    const offset = frameOffsetOf(this.state.registers[register]);
    if (offset !== undefined && Math.abs(offset) <= BPF_FRAME_SIZE) return this.frame.pointer(offset);
    const range = this.rangeOf(register);
    const constant = constantOf(range);
    if (constant !== undefined) return out.i64(constant);
    const value = out.get(this.registers[register]);
    if (isWithin(range, U32)) return widened(out, lowHalf(out, value));
    return isWithin(range, S32) ? out.op('i64.extend_i32_s', lowHalf(out, value)) : value;
  }

  low(register: number): Value {
    return lowHalf(this.out, this.get(register));
  }

  /** An i32 is taken as unsigned. */
  set(register: number, value: Value): void {
    this.out.set(this.registers[register], widened(this.out, value));
  }

  /** The instruction's `src` or `imm`. */
  operand({ form, src, imm }: Step): Value {
    return form.usesSource ? this.get(src) : this.out.i64(BigInt(imm));
  }

  /** Calls and legacy packet loads leave zero in r1 to r5. */
  setResultOfCall(result: Value): void {
    this.set(0, result);
    for (const register of ARGUMENT_REGISTERS) this.set(register, this.out.i64(0n));
  }

  readInputBounds(): void {
    const { out } = this;
    out.set(this.inputStart, sharedCell(out, BPF_INPUT_START, 4).load());
    out.set(this.inputEnd, sharedCell(out, BPF_INPUT_END, 4).load());
  }

  /** Runs `rare` unless the condition holds. If `rare` ends its block, it says so. */
  unless(condition: Value, rare: () => 'ended' | 'continues'): void {
    const { out } = this;
    const [otherwise, next] = [out.newBlock(), out.newBlock()];
    out.branch(condition, next, otherwise);
    out.switchTo(otherwise);
    if (rare() === 'continues') out.jump(next);
    out.switchTo(next);
  }
}
