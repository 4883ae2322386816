// The maps whose contents programs cannot point into, so that they need not be in linear memory.

import type { BpfMapDescription } from '../description.ts';
import { BPF_E2BIG, BPF_EINVAL } from '../errors.ts';
import { BPF_UPDATE_ANY, BPF_UPDATE_ONLY_EXISTING } from './table.ts';

/** The targets of tail calls, by name. */
export class BpfProgramArray {
  readonly description: BpfMapDescription;
  readonly programs: Map<number, string>;

  constructor(description: BpfMapDescription) {
    this.description = description;
    this.programs = new Map(description.initial);
  }
}

/** An array or a hash table of other maps, by name. */
export class BpfMapOfMaps {
  readonly description: BpfMapDescription;
  private readonly inner = new Map<string, [key: Uint8Array, name: string]>();

  constructor(description: BpfMapDescription, littleEndian: boolean) {
    this.description = description;
    for (const [index, name] of description.initial) {
      const key = new Uint8Array(4);
      new DataView(key.buffer).setUint32(0, index, littleEndian);
      this.set(key, name);
    }
  }

  get(key: Uint8Array): string | undefined {
    return this.inner.get(key.join())?.[1];
  }

  set(key: Uint8Array, name: string): void {
    this.inner.set(key.join(), [key, name]);
  }

  delete(key: Uint8Array): boolean {
    return this.inner.delete(key.join());
  }

  entries(): [key: Uint8Array, name: string][] {
    return [...this.inner.values()];
  }
}

/** A queue or a stack. */
export class BpfValueQueue {
  readonly description: BpfMapDescription;
  /** The oldest comes first. */
  private readonly values: Uint8Array[] = [];

  constructor(description: BpfMapDescription) {
    this.description = description;
  }

  /** With `BPF_EXIST`, a full map drops its oldest value. */
  push(value: Uint8Array, flags: number): number {
    if (flags !== BPF_UPDATE_ANY && flags !== BPF_UPDATE_ONLY_EXISTING) return BPF_EINVAL;
    const { maxEntries } = this.description;
    if (this.values.length === maxEntries && flags === BPF_UPDATE_ANY) return BPF_E2BIG;
    if (this.values.push(value) > maxEntries) this.values.shift();
    return 0;
  }

  peek(): Uint8Array | undefined {
    return this.values[this.description.type === 'stack' ? this.values.length - 1 : 0];
  }

  pop(): Uint8Array | undefined {
    return this.description.type === 'stack' ? this.values.pop() : this.values.shift();
  }
}
