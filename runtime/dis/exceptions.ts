// Finds the handler for an exception, in a thread whose frames are all in the heap.

import type { Handler } from './image.ts';
import type { DisMachine } from './machine.ts';
import { DIS_TYPE, DIS_TYPES_PER_DESCRIPTOR } from './memory/layout.ts';
import type { Activation } from './threads.ts';

/** A declared exception keeps its values in the function that raised it and in that function's caller. */
const FRAMES_THAT_SEE_VALUES = 2;

function matches(pattern: string, name: string): boolean {
  return pattern === name || (pattern.endsWith('*') && name.startsWith(pattern.slice(0, -1)));
}

/** Gives -1 if the handler does not take it. */
function targetIn({ labels, declared, otherwise }: Handler, name: string, isDeclared: boolean): number {
  const isOfItsKind = (index: number): boolean => (isDeclared ? index < declared : index >= declared);
  const label = labels.find(({ pattern }, index) => isOfItsKind(index) && matches(pattern, name));
  return label?.pc ?? otherwise;
}

function enterHandler({ heap }: DisMachine, activation: Activation, handler: Handler, exception: number): void {
  const { frame, pending, link } = activation;
  for (const unused of pending.splice(0)) heap.destroyFrame(unused, 0);
  if (handler.clears >= 0) heap.clearPointers(frame, link.module.firstType + DIS_TYPES_PER_DESCRIPTOR * handler.clears);
  heap.assign(frame + handler.slot, exception);
}

/** The string that names an exception. */
export function nameOfDisException({ heap }: DisMachine, exception: number): number {
  return heap.typeOf(exception) === DIS_TYPE.string ? exception : heap.word(exception);
}

/** Leaves the running thread at a handler and returns true, or leaves it as it is. */
export function catchDisException(machine: DisMachine, exception: number): boolean {
  const { stack } = machine.thread;
  const nameString = nameOfDisException(machine, exception);
  const name = machine.strings.textOf(nameString);
  if (name === '') return false;
  for (let depth = stack.length - 1; depth >= 0; depth--) {
    const activation = stack[depth];
    const seen = stack.length - depth <= FRAMES_THAT_SEE_VALUES ? exception : nameString;
    for (const handler of activation.link.module.image.handlers) {
      if (activation.pc <= handler.start || activation.pc > handler.end) continue;
      const target = targetIn(handler, name, seen !== nameString);
      if (target < 0) continue;
      while (stack.length > depth + 1) machine.popActivation(machine.thread);
      enterHandler(machine, activation, handler, seen);
      activation.pc = target;
      return true;
    }
  }
  return false;
}
