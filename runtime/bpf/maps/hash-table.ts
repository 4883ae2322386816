// A chained hash table, kept in linear memory so that compiled code can search it without calling the runtime.

import { BPF_E2BIG, BPF_EEXIST, BPF_ENOENT } from '../errors.ts';
import { BPF_HASH_FACTOR, BPF_HASH_SHIFT, BPF_KEY_OFFSET } from '../layout.ts';
import { BPF_UPDATE_ONLY_EXISTING, BPF_UPDATE_ONLY_NEW, BpfTable } from './table.ts';

function mix(hash: number, part: number): number {
  return Math.imul(hash ^ (hash >>> BPF_HASH_SHIFT) ^ part, BPF_HASH_FACTOR);
}

export class BpfHashTable extends BpfTable {
  /** How many entries have ever been handed out, and those of them that are free again. */
  private handedOut = 0;
  private readonly freed: number[] = [];

  find(key: number): number {
    return this.follow(this.linkTo(key));
  }

  remove(key: number): number {
    const link = this.linkTo(key);
    const entry = this.follow(link);
    if (entry === 0) return BPF_ENOENT;
    this.space.view.setInt32(link, this.follow(entry), true);
    this.freed.push(entry);
    return 0;
  }

  keys(): Uint8Array[] {
    const { entries, stride, key } = this.description;
    const freed = new Set(this.freed);
    return Array.from({ length: this.handedOut }, (_, index) => entries + index * stride)
      .filter((entry) => !freed.has(entry))
      .map((entry) => this.space.read(entry + BPF_KEY_OFFSET, key.size));
  }

  protected claim(key: number, flags: number, cpu: number): number {
    const existing = this.follow(this.linkTo(key));
    if (existing !== 0) return flags === BPF_UPDATE_ONLY_NEW ? BPF_EEXIST : existing;
    if (flags === BPF_UPDATE_ONLY_EXISTING) return BPF_ENOENT;
    const isFull = this.freed.length === 0 && this.handedOut === this.description.maxEntries;
    const error = isFull ? this.makeRoom() : 0;
    return error < 0 ? error : this.insert(key, cpu);
  }

  /** Frees an entry, or gives the error for a full map. */
  protected makeRoom(): number {
    return BPF_E2BIG;
  }

  protected insert(key: number, cpu: number): number {
    const { space, description } = this;
    const entry = this.freed.pop() ?? description.entries + this.handedOut++ * description.stride;
    const bucket = this.bucketOf(key);
    space.copy(entry + BPF_KEY_OFFSET, key, description.key.size);
    space.view.setInt32(entry, this.follow(bucket), true);
    space.view.setInt32(bucket, entry, true);
    // This CPU's value is about to be replaced, perhaps from a pointer to what the entry held before.
    for (let other = 0; description.planes > 1 && other < description.planes; other++) {
      if (other !== cpu) space.clear(this.valueAt(entry, other), description.value.size);
    }
    return entry;
  }

  private follow(link: number): number {
    return this.space.view.getInt32(link, true);
  }

  private bucketOf(key: number): number {
    const { space, description } = this;
    const end = key + description.key.size;
    let hash = 0;
    let at = key;
    for (; at + 4 <= end; at += 4) hash = mix(hash, space.word(at));
    for (; at < end; at++) hash = mix(hash, space.bytes[at]);
    return description.buckets + (hash >>> (32 - description.bucketBits)) * 4;
  }

  /** The address of the link that leads to the key's entry, or of the null link that ends its bucket. */
  private linkTo(key: number): number {
    let link = this.bucketOf(key);
    for (let entry = this.follow(link); entry !== 0 && !this.hasKey(entry, key); entry = this.follow(link))
      link = entry;
    return link;
  }

  private hasKey(entry: number, key: number): boolean {
    const { bytes } = this.space;
    for (let at = this.description.key.size - 1; at >= 0; at--) {
      if (bytes[entry + BPF_KEY_OFFSET + at] !== bytes[key + at]) return false;
    }
    return true;
  }
}
