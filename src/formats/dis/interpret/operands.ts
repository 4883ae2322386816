// Finds an instruction's operands. Each becomes an address, as in Inferno's own interpreter.

import { DIS_FAULT } from '../../../../runtime/dis/faults.ts';
import type { DisMachine } from '../../../../runtime/dis/machine.ts';
import type { DisHeap } from '../../../../runtime/dis/memory/heap.ts';
import { DIS_NIL, DIS_TYPE } from '../../../../runtime/dis/memory/layout.ts';
import type { Activation } from '../../../../runtime/dis/threads.ts';
import type { Operand } from '../module.ts';
import type { Use } from '../opcodes.ts';

export class Operands {
  protected readonly machine: DisMachine;
  protected readonly heap: DisHeap;
  /** The function that is running. */
  protected top!: Activation;
  /** For each of the three operands, a place that an immediate is put in. */
  private readonly holders: number[];

  constructor(machine: DisMachine) {
    this.machine = machine;
    this.heap = machine.heap;
    this.holders = [0, 1, 2].map(() => machine.heap.create(DIS_TYPE.big));
  }

  /** Raises if the operand goes through nil. */
  protected addressOf({ mode, value, field }: Operand, use: Use, position: number): number {
    switch (mode) {
      case 'fp':
        return this.top.frame + value;
      case 'mp':
        return this.top.link.data + value;
      case '(fp)':
        return this.follow(this.top.frame + value) + field;
      case '(mp)':
        return this.follow(this.top.link.data + value) + field;
      case 'immediate':
        return this.hold(value, use, this.holders[position]);
      case 'none':
        return 0;
    }
  }

  /** The address that a word holds. Raises if that is nil. */
  protected follow(address: number): number {
    const pointer = this.word(address);
    if (pointer === DIS_NIL && !this.machine.stopping) this.machine.raise(DIS_FAULT.nil);
    return pointer;
  }

  protected byte(address: number): number {
    return this.heap.view.getUint8(address);
  }

  protected word(address: number): number {
    return this.heap.view.getInt32(address, true);
  }

  protected big(address: number): bigint {
    return this.heap.view.getBigInt64(address, true);
  }

  protected real(address: number): number {
    return this.heap.view.getFloat64(address, true);
  }

  protected setByte(address: number, value: number): void {
    this.heap.view.setUint8(address, value);
  }

  protected setWord(address: number, value: number): void {
    this.heap.view.setInt32(address, value, true);
  }

  protected setBig(address: number, value: bigint): void {
    this.heap.view.setBigInt64(address, value, true);
  }

  protected setReal(address: number, value: number): void {
    this.heap.view.setFloat64(address, value, true);
  }

  private hold(value: number, use: Use, holder: number): number {
    // These addresses outlive the instruction.
    if (use === 'a' || use === 'v') return this.machine.addressOfConstant(value);
    if (use === 'l') this.setBig(holder, BigInt(value));
    else if (use === 'f') this.setReal(holder, value);
    else this.setWord(holder, value);
    return holder;
  }
}
