// Finds garbage cycles by trial deletion. Once the references between objects are taken off the counts, what is left
// comes from frames, from the variables of compiled code or from the runtime. So the roots need never be listed, and a
// collection can happen at any allocation.

import type { DisHeap } from './heap.ts';
import { DIS_FRAME_COUNT } from './layout.ts';

/** Set in an object's type word. */
const REACHED = 1 << 30;

export function collectDisCycles(heap: DisHeap): void {
  const { words } = heap;
  const countAt = (object: number): number => (object >> 2) - 2;
  const typeAt = (object: number): number => (object >> 2) - 1;
  const forEachCounted = (visit: (object: number) => void): void =>
    heap.forEachObject((object) => {
      if (words[countAt(object)] !== DIS_FRAME_COUNT) visit(object);
    });

  const uncount = (pointer: number): void => {
    words[countAt(pointer)]--;
  };
  forEachCounted((object) => heap.forEachPointer(object, words[typeAt(object)], uncount));

  const unscanned: number[] = [];
  const reach = (object: number): void => {
    if (words[typeAt(object)] & REACHED) return;
    words[typeAt(object)] |= REACHED;
    unscanned.push(object);
  };
  const recount = (pointer: number): void => {
    words[countAt(pointer)]++;
    reach(pointer);
  };
  forEachCounted((root) => {
    if (words[countAt(root)] > 0) reach(root);
    for (let object = unscanned.pop(); object !== undefined; object = unscanned.pop()) {
      heap.forEachPointer(object, words[typeAt(object)] & ~REACHED, recount);
    }
  });

  forEachCounted((object) => {
    if (words[typeAt(object)] & REACHED) words[typeAt(object)] &= ~REACHED;
    else heap.finish(object, words[typeAt(object)]);
  });
}
