// The maps that are hash tables with a twist.

import { BPF_E2BIG, BPF_EINVAL, BPF_ENOSPC } from '../errors.ts';
import { BPF_KEY_OFFSET } from '../layout.ts';
import { BpfHashTable } from './hash-table.ts';

/** When it is full, it drops exactly the entry that has gone longest without a program's lookup or any update. */
export class BpfLruTable extends BpfHashTable {
  /** A ring of the entries by number from 1. Node 0 stands between the newest and the oldest. */
  private readonly newer = new Int32Array(this.description.maxEntries + 1);
  private readonly older = new Int32Array(this.description.maxEntries + 1);

  override use(key: number): number {
    return this.refresh(this.find(key));
  }

  override remove(key: number): number {
    const entry = this.find(key);
    if (entry !== 0) this.unlink(this.nodeOf(entry));
    return super.remove(key);
  }

  protected override claim(key: number, flags: number, cpu: number): number {
    return this.refresh(super.claim(key, flags, cpu));
  }

  protected override makeRoom(): number {
    const { entries, stride, maxEntries } = this.description;
    return maxEntries === 0 ? BPF_E2BIG : this.remove(entries + (this.newer[0] - 1) * stride + BPF_KEY_OFFSET);
  }

  protected override insert(key: number, cpu: number): number {
    const entry = super.insert(key, cpu);
    this.linkAsNewest(this.nodeOf(entry));
    return entry;
  }

  private refresh(entry: number): number {
    if (entry > 0) {
      this.unlink(this.nodeOf(entry));
      this.linkAsNewest(this.nodeOf(entry));
    }
    return entry;
  }

  private nodeOf(entry: number): number {
    return (entry - this.description.entries) / this.description.stride + 1;
  }

  private unlink(node: number): void {
    const { newer, older } = this;
    newer[older[node]] = newer[node];
    older[newer[node]] = older[node];
  }

  private linkAsNewest(node: number): void {
    const { newer, older } = this;
    older[node] = older[0];
    newer[node] = 0;
    newer[older[0]] = node;
    older[0] = node;
  }
}

const PREFIX_LENGTH_SIZE = 4;

/**
 * Longest-prefix match. A key is a u32 length in bits, then the bits. They are stored with those past the length
 * cleared, so a lookup is one search for each length that is in use.
 */
export class BpfPrefixTable extends BpfHashTable {
  private readonly longest = (this.description.key.size - PREFIX_LENGTH_SIZE) * 8;
  private readonly countOfLength = new Int32Array(this.longest + 1);

  override find(key: number): number {
    for (let length = this.lengthOf(key); length >= 0; length--) {
      const entry = this.countOfLength[length] > 0 ? super.find(this.cut(key, length)) : 0;
      if (entry !== 0) return entry;
    }
    return 0;
  }

  override remove(key: number): number {
    const length = this.lengthOf(key);
    const error = length < 0 ? BPF_EINVAL : super.remove(this.cut(key, length));
    if (error === 0) this.countOfLength[length]--;
    return error;
  }

  protected override claim(key: number, flags: number, cpu: number): number {
    const length = this.lengthOf(key);
    return length < 0 ? BPF_EINVAL : super.claim(this.cut(key, length), flags, cpu);
  }

  protected override makeRoom(): number {
    return BPF_ENOSPC;
  }

  protected override insert(key: number, cpu: number): number {
    this.countOfLength[this.lengthOf(key)]++;
    return super.insert(key, cpu);
  }

  /** Negative if the key claims more bits than it has. */
  private lengthOf(key: number): number {
    const length = this.space.word(key);
    return length > this.longest ? -1 : length;
  }

  private cut(key: number, length: number): number {
    const { space, description } = this;
    const copy = description.scratch + description.key.size;
    space.setWord(copy, length);
    for (let bit = 0, at = PREFIX_LENGTH_SIZE; bit < this.longest; bit += 8, at++) {
      const kept = Math.min(Math.max(length - bit, 0), 8);
      space.bytes[copy + at] = space.bytes[key + at] & (0xff00 >> kept);
    }
    return copy;
  }
}

/** Devices, CPUs or sockets to redirect to: an array whose entries may be absent. */
export class BpfTargetTable extends BpfHashTable {
  protected override claim(key: number, flags: number, cpu: number): number {
    return this.space.word(key) >>> 0 < this.description.maxEntries ? super.claim(key, flags, cpu) : BPF_E2BIG;
  }
}
