// The parts of the runtime that compiled code calls. Each is an object that the module imports.

import { ANYTHING, type Effects, READS_ANY, READS_MEMORY, WRITES_HEAP, WRITES_MEMORY } from '../../../ir/effects.ts';
import type { MethodCall } from '../../../ir/ops/host.ts';
import { EXTERNREF, type ValueType } from '../../../ir/types.ts';

/** In the order of the module's globals. The number of its first type follows them. */
export const SERVICE_OBJECTS = [
  'machine',
  'heap',
  'strings',
  'arrays',
  'channels',
  'scheduler',
  'linkage',
  'modules',
] as const;

export type ServiceObject = (typeof SERVICE_OBJECTS)[number];

export interface Service extends MethodCall {
  readonly object: ServiceObject;
  readonly effects: Effects;
}

const TYPES: Readonly<Record<string, ValueType>> = { w: 'i32', l: 'i64', f: 'f64', x: EXTERNREF };

/** It frees, but cannot make memory grow. */
const FREES: Effects = READS_ANY | WRITES_MEMORY | WRITES_HEAP;

/** The types of the parameters and of the result, and the effects if they are fewer than any. */
const SHAPES = {
  'machine.raiseValue': ['w:'],
  'machine.exit': [':'],
  'machine.checkSameType': ['ww:'],
  'machine.addressOfConstant': ['w:w'],
  'machine.spawnInModule': ['www:'],
  // Compiled code never reads a count, so to it a count is no part of memory.
  'heap.retain': ['w:', WRITES_HEAP],
  'heap.release': ['w:', FREES],
  'heap.replace': ['ww:', FREES],
  'heap.assign': ['ww:', FREES],
  'heap.create': ['w:w'],
  'heap.createFrame': ['w:w'],
  'heap.destroyFrame': ['ww:', FREES],
  'heap.discard': ['w:', FREES],
  'heap.copyBytes': ['www:', FREES],
  'heap.copyStructures': ['wwww:', FREES],
  'heap.retainPointers': ['www:', READS_MEMORY | WRITES_HEAP],
  'strings.compare': ['ww:w', READS_MEMORY],
  'strings.differ': ['ww:w', READS_MEMORY],
  'strings.selectCase': ['ww:w', READS_MEMORY],
  'strings.concatenate': ['ww:w'],
  'strings.append': ['ww:w'],
  'strings.withRune': ['www:w'],
  'strings.slice': ['www:w'],
  'strings.encode': ['w:w'],
  'strings.decode': ['w:w'],
  'strings.fromWord': ['w:w'],
  'strings.fromBig': ['l:w'],
  'strings.fromReal': ['f:w'],
  'strings.toWord': ['w:w', READS_MEMORY],
  'strings.toBig': ['ww:w', READS_MEMORY],
  'strings.toReal': ['w:f', READS_MEMORY],
  'arrays.create': ['ww:w'],
  'arrays.slice': ['www:w'],
  'arrays.copyInto': ['www:'],
  'arrays.prepend': ['www:w'],
  'arrays.listLength': ['w:w', READS_MEMORY],
  'channels.plainType': ['w:w'],
  'channels.create': ['ww:w'],
  'channels.send': ['ww:'],
  'channels.receive': ['ww:'],
  'channels.alternate': ['www:'],
  'linkage.callModule': ['wwww:'],
  'linkage.load': ['ww:w'],
  'linkage.self': [':w'],
  'linkage.spawn': ['ww:'],
  'linkage.fail': ['xwwxx:'],
  'linkage.save': ['xwwx:'],
  'modules.createFrame': ['ww:w'],
  'modules.createObject': ['ww:w'],
} satisfies Record<`${ServiceObject}.${string}`, [string, Effects?]>;

export type ServiceName = keyof typeof SHAPES;

function toService(path: string, [shape, effects = ANYTHING]: [string, Effects?]): Service {
  const [object, name] = path.split('.');
  const [params, results] = shape.split(':').map((letters) => Array.from(letters, (letter) => TYPES[letter]));
  return { object: object as ServiceObject, name, params, results, effects };
}

export const SERVICES = Object.fromEntries(
  Object.entries(SHAPES).map(([path, shape]) => [path, toService(path, shape)]),
) as Record<ServiceName, Service>;
