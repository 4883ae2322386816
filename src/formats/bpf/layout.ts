// Gives each data section and map its address. They are fixed at compile time, so code can use them as constants.

import { type BpfRegion, bpfRegion } from '../../../runtime/bpf/address-space.ts';
import type { BpfMapLayout } from '../../../runtime/bpf/description.ts';
import { BPF_FIRST_SECTION, BPF_KEY_OFFSET, BPF_MEMORY_LIMIT, bpfAddressAfter } from '../../../runtime/bpf/layout.ts';
import { quoted } from '../../support/assembly/tokens.ts';
import { InputError } from '../../support/errors.ts';
import { holdsValues } from './linux/types.ts';
import type { DataSection, MapDefinition } from './object/object.ts';

/** Some memory is kept for inputs. */
const STATIC_LIMIT = BPF_MEMORY_LIMIT - (1 << 24);

const MAX_KEY_SIZE = 512;

const NO_STORAGE: BpfMapLayout = {
  entries: 0,
  stride: 0,
  valueOffset: 0,
  planes: 1,
  buckets: 0,
  bucketBits: 0,
  scratch: 0,
};

const aligned = (size: number): number => Math.ceil(size / 8) * 8;

function checkSizes({ name, type, key, value, initial, place }: MapDefinition): void {
  const isIndexed =
    type.kind === 'array' || type.kind === 'targets' || type.name === 'array_of_maps' || initial.length > 0;
  const [least, most] = isIndexed ? [4, 4] : [type.kind === 'lpm' ? 5 : 1, MAX_KEY_SIZE];
  const fail = (reason: string): never => {
    throw new InputError(
      'invalid',
      `the map ${quoted(name)} ${reason}`,
      place === undefined ? place : { offset: place },
    );
  };
  const allowed = isIndexed ? '4' : `${least} to ${most}`;
  if (key.size < least || key.size > most) fail(`needs keys of ${allowed} bytes, not ${key.size}`);
  if (value.size === 0 && type.kind !== 'maps') fail('has values of no size');
}

export class Layout {
  /** The first address that is still free. */
  next = BPF_FIRST_SECTION;

  placeSection({ name, size, writable, place }: DataSection): BpfRegion {
    return bpfRegion(name, this.take(size, `the section ${quoted(name)}`, place), size, writable);
  }

  placeMap(map: MapDefinition, cpus: number): BpfMapLayout {
    const { type, key, value, maxEntries } = map;
    const take = (size: number): number => this.take(size, `the map ${quoted(map.name)}`, map.place);
    if (type.kind === 'ring') return { ...NO_STORAGE, entries: take(maxEntries) };
    if (holdsValues(type.kind) || type.kind === 'maps') checkSizes(map);
    if (!holdsValues(type.kind)) return NO_STORAGE;
    const planes = type.isPerCpu ? cpus : 1;
    const isHashed = type.kind !== 'array';
    const valueOffset = isHashed ? aligned(BPF_KEY_OFFSET + key.size) : 0;
    // There is always a gap between values, so that an access just past one is caught.
    const stride = valueOffset + aligned(value.size + (isHashed ? 0 : 1));
    const entries = take(stride * maxEntries * planes);
    const bucketBits = isHashed ? Math.ceil(Math.log2(Math.max(maxEntries, 1))) + 1 : 0;
    const bucketsSize = isHashed ? 4 * 2 ** bucketBits : 0;
    const buckets = take(bucketsSize + 2 * key.size);
    return { entries, stride, valueOffset, planes, buckets, bucketBits, scratch: buckets + bucketsSize };
  }

  private take(size: number, what: string, place: number | undefined): number {
    const address = this.next;
    this.next = bpfAddressAfter(address + size);
    if (this.next <= STATIC_LIMIT) return address;
    const reason = `with ${what}, the data and maps do not fit in 1 GiB; shrink a map with --map NAME,entries=N`;
    throw new InputError('limit', reason, place === undefined ? place : { offset: place });
  }
}
