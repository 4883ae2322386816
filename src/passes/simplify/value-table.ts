import type { DominatorTree } from '../../ir/analysis/dominators.ts';
import type { Block, Value } from '../../ir/function.ts';
import type { StateClock } from './state-clock.ts';

/** After this many occupied slots, an entry takes the place of another, which only costs a missed chance. */
const MAX_PROBES = 8;

function hashOf({ row, args, imm, imm2 }: Value): number {
  let hash = (row.id + imm * 1021 + (imm2 & 0xffff) * 8191) | 0;
  for (let i = 0; i < args.length; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ args[i].id, 0x9e3779b1);
  return (hash ^ (hash >>> 16)) & 0x3fffffff;
}

function isSameInstruction(first: Value, second: Value): boolean {
  if (first.row !== second.row || first.imm !== second.imm || first.imm2 !== second.imm2) return false;
  if (first.data !== second.data || first.type !== second.type || first.args.length !== second.args.length)
    return false;
  for (let i = 0; i < first.args.length; i++) {
    if (first.args[i] !== second.args[i]) return false;
  }
  return true;
}

/**
 * Value numbering: a hash table of the latest occurrence of each instruction. An entry with a replacement stands for a
 * read that was never made, of something that had just been written.
 */
export class ValueTable {
  private readonly entries: (Value | undefined)[];
  private readonly times: number[];
  private readonly dominators: DominatorTree;
  private readonly clock: StateClock;

  constructor(valueCount: number, dominators: DominatorTree, clock: StateClock) {
    const capacity = 2 ** (32 - Math.clz32(valueCount + 32));
    this.entries = new Array(capacity).fill(undefined);
    this.times = new Array(capacity).fill(0);
    this.dominators = dominators;
    this.clock = clock;
  }

  /** An earlier value that equals `value`, whose block must be set. If there is none, `value` is remembered. */
  findOrAdd(value: Value): Value {
    const slot = this.slotOf(value);
    const entry = this.entries[slot];
    if (entry !== undefined && this.supplies(entry, this.times[slot], value)) return entry.replacement ?? entry;
    this.store(slot, value);
    return value;
  }

  /** Notes that `read`, if it were run here, would give `result`. */
  addKnownRead(read: Value, result: Value): void {
    read.replacement = result;
    this.store(this.slotOf(read), read);
  }

  private slotOf(value: Value): number {
    const mask = this.entries.length - 1;
    let slot = hashOf(value) & mask;
    for (let probes = 0; probes < MAX_PROBES; probes++) {
      const entry = this.entries[slot];
      if (entry === undefined || isSameInstruction(entry, value)) break;
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private store(slot: number, value: Value): void {
    this.entries[slot] = value;
    this.times[slot] = this.clock.now;
  }

  private supplies(entry: Value, time: number, value: Value): boolean {
    return (
      isSameInstruction(entry, value) &&
      this.dominators.dominates((entry.block as Block).id, (value.block as Block).id) &&
      this.clock.isCurrent(value, time)
    );
  }
}
