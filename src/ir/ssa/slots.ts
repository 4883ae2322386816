// Keeps variables in storage that belongs to the call, where making SSA values of them would cost too much.

import { UNREACHABLE } from '../analysis/order.ts';
import { BlockEmitter } from '../emitter.ts';
import type { Block, IrFunction, Value } from '../function.ts';
import { EXTERNREF, type ValueType } from '../types.ts';
import type { Variable } from './variable.ts';

/** A block reads a slot as it begins and writes it as it ends, which is all that other blocks can see. */
export function keepInSlots(fn: IrFunction, variables: readonly Variable[]): void {
  const [entry] = fn.blocks;
  const bodies = fn.blocks.map((block) => block.body.splice(0));
  const out = new SlotWriter(fn, variables);
  for (const [slot, { type, reads }] of variables.entries()) {
    out.write(entry, slot, fn.defaultValue(type));
    for (const read of reads) {
      const block = read.block as Block;
      if (block.id !== UNREACHABLE) read.replacement = out.read(block, slot, type);
    }
  }
  for (const block of fn.blocks) block.body = block.body.concat(bodies[block.id]);
  for (const [slot, { writes }] of variables.entries()) {
    for (const { block, value } of writes) if (block.id !== UNREACHABLE) out.write(block, slot, value);
  }
}

/** A float is kept as its bits, so that a NaN stays the same. */
function storedType(type: ValueType): ValueType {
  if (type === 'f32') return 'i32';
  return type === 'f64' ? 'i64' : type;
}

class SlotWriter extends BlockEmitter {
  private readonly slots: Value;

  constructor(fn: IrFunction, variables: readonly Variable[]) {
    super(fn, fn.blocks[0]);
    const types = variables.map(({ type }) => storedType(type));
    this.slots = this.emit('slots.new', EXTERNREF, [], 0, 0, types);
  }

  read(block: Block, slot: number, type: ValueType): Value {
    this.block = block;
    if (type === 'f32') return this.op('f32.reinterpret_i32', this.read(block, slot, 'i32'));
    if (type === 'f64') return this.op('f64.reinterpret_i64', this.read(block, slot, 'i64'));
    return this.emit('slots.get', type, [this.slots], slot);
  }

  write(block: Block, slot: number, value: Value): void {
    this.block = block;
    let stored = value;
    if (value.type === 'f32') stored = this.op('i32.reinterpret_f32', value);
    if (value.type === 'f64') stored = this.op('i64.reinterpret_f64', value);
    this.emit('slots.set', 'void', [this.slots, stored], slot);
  }
}
