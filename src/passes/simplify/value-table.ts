import type { DominatorTree } from '../../ir/analysis/dominators.ts';
import type { Block, Value } from '../../ir/function.ts';
import type { StateClock } from './state-clock.ts';

interface Entry {
  /** An instruction that has been seen. */
  key: Value;
  /** What it gives: itself, or for a load made up from a store, the stored value. */
  result: Value;
  time: number;
}

function hashOf({ row, args, imm, imm2 }: Value): number {
  let hash = row.id + imm * 1021 + (imm2 | 0) * 65599;
  for (const operand of args) hash = Math.imul(hash ^ operand.id, 0x9e3779b1) ^ (hash >>> 15);
  return (hash ^ (hash >>> 13)) & 0x3fffffff;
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

/** Value numbering. It holds one entry for each hash, the latest: a collision only costs a missed chance. */
export class ValueTable {
  private readonly entries = new Map<number, Entry>();
  private readonly dominators: DominatorTree;
  private readonly clock: StateClock;

  constructor(dominators: DominatorTree, clock: StateClock) {
    this.dominators = dominators;
    this.clock = clock;
  }

  /** An earlier value that equals `value`, whose block must be set. If there is none, `value` is remembered. */
  findOrAdd(value: Value): Value {
    const hash = hashOf(value);
    const entry = this.entries.get(hash);
    if (entry !== undefined && this.supplies(entry, value)) return entry.result;
    this.entries.set(hash, { key: value, result: value, time: this.clock.now });
    return value;
  }

  /** Notes that `key`, if it were run here, would give `result`. */
  add(key: Value, result: Value): void {
    this.entries.set(hashOf(key), { key, result, time: this.clock.now });
  }

  private supplies({ key, time }: Entry, value: Value): boolean {
    return (
      isSameInstruction(key, value) &&
      this.dominators.dominates((key.block as Block).id, (value.block as Block).id) &&
      this.clock.isCurrent(value, time)
    );
  }
}
