import { type Block, type IrFunction, NO_VALUES, type Value } from '../function.ts';
import type { ValueType } from '../types.ts';

export interface Write {
  readonly block: Block;
  value: Value;
}

/** A mutable place in the input program, with a record of how each block uses it. */
export class Variable {
  readonly type: ValueType;
  /** A placeholder for each block that reads the variable before it writes it. */
  readonly reads: Value[] = [];
  /** The last write of each block that has one. */
  readonly writes: Write[] = [];
  private lastBlock: Block | undefined = undefined;
  private lastValue: Value | undefined = undefined;

  constructor(type: ValueType) {
    this.type = type;
  }

  read(fn: IrFunction, block: Block): Value {
    if (this.lastBlock === block && this.lastValue !== undefined) return this.lastValue;
    const placeholder = fn.newValue('variable', this.type, NO_VALUES, 0, 0, this);
    placeholder.block = block;
    this.reads.push(placeholder);
    this.lastBlock = block;
    this.lastValue = placeholder;
    return placeholder;
  }

  write(block: Block, value: Value): void {
    const last = this.writes.at(-1);
    if (last?.block === block) last.value = value;
    else this.writes.push({ block, value });
    this.lastBlock = block;
    this.lastValue = value;
  }
}
