// Collects the instructions of a method, with labels for the targets of branches and handlers.

import { type Draft, newInstruction, withOperands } from '../decode/instruction.ts';
import type { Catch, Code, Operands } from '../model.ts';
import { isBranch, opcodeNamed } from '../opcodes.ts';

export type Label = number;

/** Every `target`, in an instruction, a case or a handler, is a label until `finish`. */
export class Listing {
  /** The handlers of the instructions that come next. */
  handlers: readonly Catch[] | undefined;
  private readonly instructions: Draft[] = [];
  private readonly catches: (readonly Catch[] | undefined)[] = [];
  private readonly labels: number[] = [];

  newLabel(): Label {
    return this.labels.push(-1) - 1;
  }

  place(label: Label): void {
    this.labels[label] = this.instructions.length;
  }

  emit(name: string, fields: Partial<Draft> = {}, operands?: Partial<Operands>): void {
    const instruction = Object.assign(newInstruction(opcodeNamed(name), 0), fields);
    if (operands) instruction.operands = withOperands(operands);
    this.instructions.push(instruction);
    this.catches.push(this.handlers);
  }

  finish(registerCount: number): Code {
    const { instructions, catches, labels } = this;
    const resolve = <Edge extends { readonly target: Label }>(edges: readonly Edge[]): Edge[] =>
      edges.map((edge) => ({ ...edge, target: labels[edge.target] }));
    for (const instruction of instructions) {
      const { opcode, target, operands } = instruction;
      if (isBranch(opcode)) instruction.target = labels[target];
      if (opcode.kind === 'switch') instruction.operands = withOperands({ cases: resolve(operands.cases) });
    }
    const resolved = new Map(Array.from(new Set(catches), (handlers) => [handlers, handlers && resolve(handlers)]));
    return { registerCount, instructions, catches: catches.map((handlers) => resolved.get(handlers)) };
  }
}
