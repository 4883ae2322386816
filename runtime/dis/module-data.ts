// A module's data: built once from its file, and copied for each `load`.

import { trap } from '../traps.ts';
import type { ModuleImage } from './image.ts';
import type { DisMachine } from './machine.ts';
import { DIS_NIL, DIS_TYPE, DIS_TYPES_PER_DESCRIPTOR } from './memory/layout.ts';

export function buildModuleData(machine: DisMachine, image: ModuleImage, firstType: number): number {
  if (image.dataSize === 0) return DIS_NIL;
  const { heap, strings, arrays } = machine;
  const bases = [heap.create(firstType)];
  for (const item of image.data) {
    const address = bases[bases.length - 1] + item[1];
    switch (item[0]) {
      case 'bytes':
        heap.bytes.set(item[2], address);
        break;
      case 'string':
        heap.setWord(address, strings.fromText(item[2]));
        break;
      case 'array':
        heap.setWord(address, arrays.create(item[3], firstType + DIS_TYPES_PER_DESCRIPTOR * item[2]));
        if (heap.word(address) === DIS_NIL) trap('out of memory');
        break;
      case 'enter':
        bases.push(arrays.addressOf(heap.word(address), item[2]));
        break;
      case 'leave':
        bases.pop();
        break;
      default:
        for (const [index, word] of item[2].entries()) heap.setWord(address + 4 * index, word);
    }
  }
  return bases[0];
}

/** Arrays that the data points to are copied too, but not arrays that they point to. */
export function copyModuleData({ heap, arrays }: DisMachine, original: number): number {
  if (original === DIS_NIL) return DIS_NIL;
  const type = heap.typeOf(original);
  const data = heap.create(type);
  heap.copyStructures(data, original, type, 1);
  for (const offset of heap.types[type].pointers) {
    const pointer = heap.word(data + offset);
    if (pointer !== DIS_NIL && heap.typeOf(pointer) === DIS_TYPE.array)
      heap.replace(data + offset, arrays.duplicate(pointer));
  }
  return data;
}
