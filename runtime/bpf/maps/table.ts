// Maps from keys to values. A value stays at one address, since programs write through the pointers that they get.

import { type BpfAddressSpace, bpfRegion } from '../address-space.ts';
import type { BpfMapDescription } from '../description.ts';
import { BPF_E2BIG, BPF_EEXIST, BPF_EINVAL } from '../errors.ts';

export const BPF_UPDATE_ANY = 0;
export const BPF_UPDATE_ONLY_NEW = 1;
export const BPF_UPDATE_ONLY_EXISTING = 2;

/** Keys are passed by address. An entry is known by its address too; zero is none, and below zero is an error. */
export abstract class BpfTable {
  readonly description: BpfMapDescription;
  protected readonly space: BpfAddressSpace;
  private readonly planeSize: number;
  private readonly lentKeys = new Map<number, number>();

  constructor(description: BpfMapDescription, space: BpfAddressSpace) {
    const { name, entries, valueOffset, stride, maxEntries, planes, value } = description;
    this.description = description;
    this.space = space;
    this.planeSize = stride * maxEntries;
    const length = Math.max(this.planeSize * planes - valueOffset, 0);
    const region = bpfRegion(`a value of the map ${JSON.stringify(name)}`, entries + valueOffset, length);
    space.add({ ...region, stride, size: value.size });
  }

  abstract find(key: number): number;

  abstract remove(key: number): number;

  abstract keys(): Uint8Array[];

  /** Finds or adds the entry for a key, as the flags of an update allow. */
  protected abstract claim(key: number, flags: number, cpu: number): number;

  /** Like `find`, for a program's lookup, which counts as a use of the entry. */
  use(key: number): number {
    return this.find(key);
  }

  /** Gives the address to which the new value must be copied, or an error. */
  prepareUpdate(key: number, flags: number, cpu: number): number {
    if (flags < BPF_UPDATE_ANY || flags > BPF_UPDATE_ONLY_EXISTING) return BPF_EINVAL;
    const entry = this.claim(key, flags, cpu);
    return entry < 0 ? entry : this.valueAt(entry, cpu);
  }

  /** Copies a key to where a program can read it. Each frame has a place of its own, since walks may be nested. */
  lendKey(key: Uint8Array, frame: number): number {
    const name = `a key of the map ${JSON.stringify(this.description.name)}`;
    const address = this.lentKeys.get(frame) ?? this.space.allocate(name, key);
    this.lentKeys.set(frame, address);
    this.space.bytes.set(key, address);
    return address;
  }

  valueAt(entry: number, cpu: number): number {
    const { valueOffset, planes } = this.description;
    return entry + valueOffset + (planes > 1 ? cpu * this.planeSize : 0);
  }
}

export class BpfArrayTable extends BpfTable {
  find(key: number): number {
    const { entries, stride, maxEntries } = this.description;
    const index = this.space.word(key) >>> 0;
    return index < maxEntries ? entries + index * stride : 0;
  }

  remove(): number {
    return BPF_EINVAL;
  }

  keys(): Uint8Array[] {
    return Array.from({ length: this.description.maxEntries }, (_, index) => {
      const key = new Uint8Array(4);
      new DataView(key.buffer).setUint32(0, index, this.space.littleEndian);
      return key;
    });
  }

  protected claim(key: number, flags: number): number {
    const entry = this.find(key);
    if (entry === 0) return BPF_E2BIG;
    return flags === BPF_UPDATE_ONLY_NEW ? BPF_EEXIST : entry;
  }
}
