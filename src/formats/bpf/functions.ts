// Cuts code into functions, and checks that control stays inside each.

import type { BpfFunctionDescription } from '../../../runtime/bpf/description.ts';
import { InputError } from '../../support/errors.ts';
import { type Instruction, SLOT_SIZE, targetOf } from './instructions.ts';
import type { BpfObject } from './object/object.ts';

export interface FunctionCode {
  readonly description: BpfFunctionDescription;
  readonly instructions: readonly Instruction[];
}

export function refuse(place: number, reason: string): never {
  throw new InputError('invalid', reason, { offset: place });
}

/** The place of the function that an instruction calls or takes the address of. */
export function functionNamedBy(object: BpfObject, instruction: Instruction): number | undefined {
  const { form, place } = instruction;
  if (form.kind !== 'call' && form.kind !== 'immediate') return undefined;
  const reference = object.references.get(place);
  if (reference === undefined) return targetOf(instruction);
  return reference.kind === 'code' ? reference.place : undefined;
}

/** The places where functions begin, and which of them have their address taken. */
function findStarts(object: BpfObject): { starts: Set<number>; callbacks: Set<number> } {
  const instructions = object.code.flatMap((section) => section.instructions);
  const places = new Set(instructions.map(({ place }) => place));
  const starts = new Set([...object.code.map(({ place }) => place), ...object.functionNames.keys()]);
  const callbacks = new Set<number>();
  const add = (target: number, from: number, what: string): void => {
    if (!places.has(target)) refuse(from, `${what} does not lead to the start of an instruction`);
    starts.add(target);
  };
  for (const { place } of object.programs) add(place, object.code[0].place, "a program's symbol");
  for (const instruction of instructions) {
    const target = functionNamedBy(object, instruction);
    if (target === undefined) continue;
    add(target, instruction.place, instruction.form.mnemonic);
    if (instruction.form.kind === 'immediate') callbacks.add(target);
  }
  for (const { pointers, place } of object.data) {
    for (const [offset, reference] of pointers) {
      if (reference.kind !== 'code') continue;
      add(reference.place, place + offset, 'a pointer');
      callbacks.add(reference.place);
    }
  }
  return { starts, callbacks };
}

export function splitFunctions(object: BpfObject): FunctionCode[] {
  const { starts, callbacks } = findStarts(object);
  const functions: { description: BpfFunctionDescription; instructions: Instruction[] }[] = [];
  for (const section of object.code) {
    for (const instruction of section.instructions) {
      const { place } = instruction;
      if (starts.has(place)) {
        const slot = (place - section.place) / SLOT_SIZE;
        const name = object.functionNames.get(place) ?? `function_${slot}`;
        functions.push({ description: { name, place, slot, isCallback: callbacks.has(place) }, instructions: [] });
      }
      functions[functions.length - 1].instructions.push(instruction);
    }
  }
  for (const { instructions } of functions) {
    const { form, place } = instructions[instructions.length - 1];
    if (form.kind !== 'exit' && form.kind !== 'jump') refuse(place, 'a function must end with exit or a jump');
  }
  return functions;
}
