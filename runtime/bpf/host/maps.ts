// Maps as the host sees them.

import { BPF_E2BIG, BPF_EINVAL, BPF_ENOENT } from '../errors.ts';
import type { BpfMachine } from '../machine.ts';
import { BpfMapOfMaps, BpfProgramArray, BpfValueQueue } from '../maps/collections.ts';
import type { BpfMapState } from '../maps/index.ts';
import { BpfRecordQueue } from '../maps/records.ts';
import { BPF_UPDATE_ANY, BpfTable } from '../maps/table.ts';
import type { BpfMap, BpfValue } from './api.ts';
import { decodeBpfValue, encodeBpfValue } from './values.ts';

export function checkBpfCpu({ description: { cpus } }: BpfMachine, cpu: number): number {
  if (Number.isInteger(cpu) && cpu >= 0 && cpu < cpus) return cpu;
  throw new RangeError(`there is no CPU ${cpu}: the setting "cpus" is ${cpus}`);
}

function tableOperations(machine: BpfMachine, table: BpfTable): Partial<BpfMap> {
  const { space } = machine;
  const { littleEndian } = space;
  const { name, kind, scratch, planes, key: keyShape, value: valueShape } = table.description;
  const placeKey = (key: BpfValue): number => {
    space.bytes.set(encodeBpfValue(keyShape, key, littleEndian, `the key of ${name}`), scratch);
    return scratch;
  };
  const getBytes = (key: BpfValue, cpu = 0): Uint8Array | undefined => {
    const entry = table.find(placeKey(key));
    return entry === 0 ? undefined : space.read(table.valueAt(entry, checkBpfCpu(machine, cpu)), valueShape.size);
  };
  const get = (key: BpfValue, cpu?: number): BpfValue | undefined => {
    const bytes = getBytes(key, cpu);
    return bytes && decodeBpfValue(valueShape, bytes, littleEndian);
  };
  const explain = (error: number): string => {
    const isIndexed = kind === 'array' || kind === 'targets';
    return error === BPF_EINVAL || (error === BPF_E2BIG && isIndexed) ? 'has no room for that key' : 'is full';
  };
  return {
    get,
    getBytes,
    set(key: BpfValue, value: BpfValue, cpu?: number): void {
      const bytes = encodeBpfValue(valueShape, value, littleEndian, `the value of ${name}`);
      const cpus = cpu === undefined ? Array.from({ length: planes }, (_, each) => each) : [checkBpfCpu(machine, cpu)];
      for (const each of cpus) {
        const target = table.prepareUpdate(placeKey(key), BPF_UPDATE_ANY, each);
        if (target < 0) throw new RangeError(`the map ${name} ${explain(target)}`);
        space.bytes.set(bytes, target);
      }
    },
    delete(key: BpfValue): boolean {
      const error = table.remove(placeKey(key));
      if (error === 0 || error === BPF_ENOENT) return error === 0;
      throw new TypeError(`that key cannot be deleted from the map ${name}`);
    },
    entries: (cpu) =>
      table.keys().map((key) => [decodeBpfValue(keyShape, key, littleEndian), get(key, cpu) as BpfValue]),
  };
}

function programOperations(machine: BpfMachine, { programs, description }: BpfProgramArray): Partial<BpfMap> {
  return {
    get: (key) => programs.get(Number(key)),
    set(key: BpfValue, value: BpfValue): void {
      const index = Number(key);
      if (!Number.isInteger(index) || index < 0 || index >= description.maxEntries) {
        throw new RangeError(`the map ${description.name} has no room for that key`);
      }
      const program = machine.description.programs.find(({ name }) => name === value);
      if (program === undefined) throw new TypeError(`the map ${description.name} takes the name of a program`);
      programs.set(index, program.name);
    },
    delete: (key) => programs.delete(Number(key)),
    entries: () => [...programs].sort(([first], [second]) => first - second),
  };
}

function outerOperations({ description: { maps, littleEndian } }: BpfMachine, outer: BpfMapOfMaps): Partial<BpfMap> {
  const { name, type, maxEntries, key: keyShape } = outer.description;
  const bytesOf = (key: BpfValue): Uint8Array => encodeBpfValue(keyShape, key, littleEndian, `the key of ${name}`);
  const hasRoom = (key: Uint8Array): boolean =>
    type === 'array_of_maps'
      ? new DataView(key.buffer).getUint32(0, littleEndian) < maxEntries
      : outer.get(key) !== undefined || outer.entries().length < maxEntries;
  return {
    get: (key) => outer.get(bytesOf(key)),
    set(key: BpfValue, value: BpfValue): void {
      const inner = maps.find((map) => map.name === value);
      if (inner === undefined) throw new TypeError(`the map ${name} takes the name of a map`);
      if (!hasRoom(bytesOf(key))) throw new RangeError(`the map ${name} has no room for that key`);
      outer.set(bytesOf(key), inner.name);
    },
    delete: (key) => outer.delete(bytesOf(key)),
    entries: () => outer.entries().map(([key, inner]) => [decodeBpfValue(keyShape, key, littleEndian), inner]),
  };
}

function queueOperations({ description: { littleEndian } }: BpfMachine, queue: BpfValueQueue): Partial<BpfMap> {
  const { name, value: shape } = queue.description;
  return {
    push(value: BpfValue): void {
      const error = queue.push(encodeBpfValue(shape, value, littleEndian, `the value of ${name}`), BPF_UPDATE_ANY);
      if (error !== 0) throw new RangeError(`the map ${name} is full`);
    },
    pop(): BpfValue | undefined {
      const bytes = queue.pop();
      return bytes && decodeBpfValue(shape, bytes, littleEndian);
    },
  };
}

function operationsOf(machine: BpfMachine, map: BpfMapState): Partial<BpfMap> {
  if (map instanceof BpfTable) return tableOperations(machine, map);
  if (map instanceof BpfProgramArray) return programOperations(machine, map);
  if (map instanceof BpfMapOfMaps) return outerOperations(machine, map);
  if (map instanceof BpfValueQueue) return queueOperations(machine, map);
  return map instanceof BpfRecordQueue ? { drain: () => map.drain() } : {};
}

export function exposeBpfMap(machine: BpfMachine, map: BpfMapState): BpfMap {
  const { name, type, key, value, maxEntries } = map.description;
  const lacking = (operation: string) => (): never => {
    throw new TypeError(`the map ${name} has the type ${type}, for which ${operation} is not supported`);
  };
  return {
    name,
    type,
    keySize: key.size,
    valueSize: value.size,
    maxEntries,
    get: lacking('get'),
    getBytes: lacking('getBytes'),
    set: lacking('set'),
    delete: lacking('delete'),
    entries: lacking('entries'),
    push: lacking('push'),
    pop: lacking('pop'),
    drain: lacking('drain'),
    ...operationsOf(machine, map),
  };
}
