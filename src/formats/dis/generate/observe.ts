// What a Dis program leaves behind: its output, and every object with its count of references.

import type { DisHost } from '../../../../runtime/dis/index.ts';
import type { DisMachine } from '../../../../runtime/dis/machine.ts';
import { DIS_FRAME_COUNT, DIS_LIST, DIS_NIL, DIS_TYPE } from '../../../../runtime/dis/memory/layout.ts';
import { captureOutput } from '../../../../runtime/system/streams.ts';
import type { Observation, Run } from '../../../fuzz/fuzzer.ts';

/** The high word of a computed NaN, with and without the sign that JavaScript may give it. */
const [NEGATIVE_NAN, POSITIVE_NAN] = [0xfff80000 | 0, 0x7ff80000];

/** Objects are numbered as they are reached from the modules' data, since engines put them at different addresses. */
function describeHeap({ heap, strings, arrays }: DisMachine): string[] {
  const numbers = new Map<number, number>();
  const nameOf = (object: number): string => {
    if (object === DIS_NIL) return 'nil';
    if (!numbers.has(object)) numbers.set(object, numbers.size);
    return `#${numbers.get(object)}`;
  };
  const structure = (address: number, type: number): string => {
    const { size, pointers } = heap.types[type];
    if (size % 4 !== 0) return heap.bytes.subarray(address, address + size).join(' ');
    let text = '';
    for (let offset = 0; offset < size; offset += 4) {
      const word = heap.word(address + offset);
      text += ` ${pointers.includes(offset) ? nameOf(word) : word === NEGATIVE_NAN ? POSITIVE_NAN : word}`;
    }
    return text;
  };
  const contents = (object: number, type: number): string => {
    if (type === DIS_TYPE.string) return strings.runesOf(object).join(' ');
    if (type === DIS_TYPE.module || type === DIS_TYPE.channel) return nameOf(heap.word(object));
    // Such a cell does not say how large its head is.
    if (type === DIS_TYPE.plainList) return `${nameOf(heap.word(object))} ${heap.bytes[object + DIS_LIST.head]}`;
    if (type !== DIS_TYPE.array) return structure(object, type);
    const element = arrays.elementTypeOf(object);
    const describeElement = (_: unknown, index: number): string => structure(arrays.addressOf(object, index), element);
    return Array.from({ length: arrays.lengthOf(object) }, describeElement).join(',');
  };

  const totals = { objects: 0, references: 0, frames: 0 };
  const data: number[] = [];
  heap.forEachObject((object) => {
    const type = heap.typeOf(object);
    // Engines keep their immediates in these.
    if (type === DIS_TYPE.big) return;
    if (type === DIS_TYPE.module) data.push(heap.word(object));
    if (heap.countOf(object) === DIS_FRAME_COUNT) {
      totals.frames++;
    } else {
      totals.objects++;
      totals.references += heap.countOf(object);
    }
  });
  data.forEach(nameOf);
  const lines: string[] = [];
  for (const object of numbers.keys()) {
    const type = heap.typeOf(object);
    lines.push(`${nameOf(object)} of type ${type}, held ${heap.countOf(object)} times: ${contents(object, type)}`);
  }
  return [...lines, JSON.stringify(totals)];
}

/** Runs it twice: the second time, it is stopped and resumed wherever that can happen. */
export function observeDis({ executable }: Run): Observation[] {
  return [false, true].flatMap((hasShortestTurns) => {
    const output = captureOutput();
    let machine: DisMachine | undefined;
    const onStart = (started: DisMachine): void => {
      machine = started;
      machine.scheduler.hasShortestTurns = hasShortestTurns;
    };
    const host: DisHost = { args: [], stdout: output, stderr: output, onStart };
    const status = (executable.instantiate(host).exports.run as () => number)();
    const facts = [
      `output ${JSON.stringify(output.text())}`,
      `status ${status}`,
      ...describeHeap(machine as DisMachine),
    ];
    return facts.map((fact) => ({ fact: hasShortestTurns ? `in short turns, ${fact}` : fact }));
  });
}
