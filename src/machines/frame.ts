// The parts of a region's function that all its traces share: the registers, the way in and the ways out.

import { layOutMachine, type MachineLayout } from '../../runtime/machines/layout.ts';
import { FunctionBuilder, type Variable } from '../ir/builder.ts';
import type { Block, Value } from '../ir/function.ts';
import type { Signature } from '../ir/types.ts';
import { emitLoad, emitStore, type Location, stateLocation } from './cells.ts';
import type { Machine } from './machine.ts';
import { asSum, Values } from './values.ts';

export const REGION_SIGNATURE: Signature = { params: ['i32'], results: ['i32'] };

export class RegionFrame {
  readonly machine: Machine;
  readonly layout: MachineLayout;
  readonly builder = new FunctionBuilder(REGION_SIGNATURE);
  readonly registers: readonly Variable[];
  /** For each stack, copies of its top cells, top first. */
  readonly carried: readonly (readonly Variable[])[];
  /** For each stack, the lowest and highest address that its edge may have. */
  readonly windows: readonly (readonly Value[])[];
  /** Takes a code address, and goes to the trace that starts there. */
  readonly dispatch: Block;
  /** Takes the function's result. */
  readonly exit: Block;
  /** Where each trace of the region starts. */
  readonly traces = new Map<number, Block>();

  constructor(machine: Machine) {
    const { builder } = this;
    const values = new Values(builder);
    const layout = layOutMachine(machine);
    const word = (address: number): Value => emitLoad(values, stateLocation(address, 4));
    this.machine = machine;
    this.layout = layout;
    this.dispatch = builder.newBlock(['i32']);
    this.exit = builder.newBlock(['i32']);

    this.registers = Array.from({ length: machine.registerCount }, (_, index) =>
      this.variableWith(word(layout.registers + 4 * index)),
    );
    this.windows = machine.stacks.map(({ capacity, bounds }, stack) =>
      layout.stacks[stack].map((bound, side) =>
        (capacity ?? bounds) === undefined ? word(layout.windows + 8 * stack + 4 * side) : builder.i32(bound),
      ),
    );
    this.carried = machine.stacks.map(({ carried = 0 }, stack) =>
      Array.from({ length: carried }, (_, depth) =>
        this.variableWith(emitLoad(values, this.stackCell(stack, builder.get(this.registers[stack]), depth))),
      ),
    );
    builder.jump({ block: this.dispatch, args: [builder.params[0]] });

    builder.switchTo(this.exit);
    for (const [index, register] of this.registers.entries()) {
      emitStore(values, stateLocation(layout.registers + 4 * index, 4), builder.get(register));
    }
    builder.return([this.exit.params[0]]);
  }

  /** The top cell has depth 0, and the first free one -1. */
  stackCell(stack: number, edge: Value, depth: number): Location {
    const { cellBytes, growsUp, capacity } = this.machine.stacks[stack];
    const { base, offset } = asSum(edge);
    const isPrivate = capacity !== undefined;
    return {
      base,
      offset: offset + cellBytes * (growsUp ? -1 - depth : depth),
      bytes: cellBytes,
      stack,
      isPrivate,
      bigEndian: !isPrivate && this.machine.bigEndian === true,
    };
  }

  private variableWith(initial: Value): Variable {
    const variable = this.builder.newVariable(initial.type as 'i32' | 'i64');
    this.builder.set(variable, initial);
    return variable;
  }
}
