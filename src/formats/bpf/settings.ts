// The options that shape a program before it is compiled.

import type { BpfContextKind } from '../../../runtime/bpf/description.ts';
import { UsageError } from '../../support/errors.ts';
import type { Settings } from '../format.ts';
import { MAP_TYPES, type MapType } from './linux/types.ts';
import { type MapDefinition, shapeOfSize } from './object/object.ts';

const CONTEXTS: readonly BpfContextKind[] = ['memory', 'xdp', 'skb'];
const MAX_CPUS = 1024;

function wholeNumber(what: string, text: string, least: number, most: number): number {
  const value = /^(?:\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : Number.NaN;
  if (value >= least && value <= most) return value;
  throw new UsageError(`${what} must be a whole number from ${least} to ${most}, not "${text}"`);
}

export function isLittleEndian({ bigEndian }: Settings): boolean {
  return bigEndian !== true;
}

export function cpuCount({ cpus = '1' }: Settings): number {
  return wholeNumber('the number of CPUs', String(cpus), 1, MAX_CPUS);
}

export function chosenContext({ context }: Settings): BpfContextKind | undefined {
  const kind = CONTEXTS.find((candidate) => candidate === context);
  if (kind !== undefined || context === undefined) return kind;
  throw new UsageError(`unknown context "${context}"; choose from ${CONTEXTS.join(', ')}`);
}

function mapTypeNamed(name: string): MapType {
  const type = MAP_TYPES.find((candidate) => candidate.name === name);
  if (type !== undefined) return type;
  const usable = MAP_TYPES.filter(({ kind }) => kind !== 'opaque').map((known) => known.name);
  throw new UsageError(`unknown type of map "${name}"; choose from ${usable.join(', ')}`);
}

function amend(map: MapDefinition, property: string): MapDefinition {
  const [key, text = ''] = property.split('=');
  const number = (): number => wholeNumber(`"${key}" of the map ${map.name}`, text, 0, 2 ** 32 - 1);
  if (key === 'type') return { ...map, type: mapTypeNamed(text) };
  if (key === 'key' || key === 'value') return { ...map, [key]: shapeOfSize(number()) };
  if (key === 'entries') return { ...map, maxEntries: number() };
  throw new UsageError(`a map has type, key, value and entries, but not "${key}"`);
}

/** Each setting is `NAME,PROPERTY=VALUE,…`. It changes the map of that name, or declares one more. */
export function withMapSettings(maps: readonly MapDefinition[], { map: settings = [] }: Settings): MapDefinition[] {
  const result = [...maps];
  for (const setting of [settings].flat()) {
    const [name, ...properties] = String(setting).split(',');
    if (!result.some((map) => map.name === name)) {
      if (!properties.some((property) => property.startsWith('type='))) {
        throw new UsageError(
          `there is no map "${name}"; to declare it, write ${name},type=hash,key=4,value=8,entries=16`,
        );
      }
      const [key, value] = [shapeOfSize(4), shapeOfSize(8)];
      result.push({ name, type: MAP_TYPES[0], key, value, maxEntries: 1, initial: [], place: undefined });
    }
    const index = result.findIndex((map) => map.name === name);
    result[index] = properties.reduce(amend, result[index]);
  }
  return result;
}
