import { type Loops, NO_LOOP } from '../../ir/analysis/loops.ts';
import { type Effects, READS_ANY, READS_MEMORY, STATE_CLASSES, writtenClasses } from '../../ir/effects.ts';
import type { Block, IrFunction, Value } from '../../ir/function.ts';
import { reachOf } from '../../ir/ops/lowered.ts';

/** How many writes back we look to show that none of them touched a load's address. */
const MAX_WRITES_SEARCHED = 24;

const MEMORY_CLASS = STATE_CLASSES.indexOf('memory');
const NEVER_WRITTEN: readonly number[] = STATE_CLASSES.map(() => 0);

/**
 * Tells whether what an instruction read is still current, during a walk of the dominator tree. Each write that the
 * walk meets is a tick of a clock. For each class of state we know the last tick that may have changed it on the way
 * to the current point, so a dominating read is current if it was made after that tick.
 */
export class StateClock {
  /** The store behind each tick, or `undefined` for any other write. */
  private readonly ticks: (Value | undefined)[] = [];
  private readonly lastWritesAtExit: number[][];
  private readonly writtenInCycle: Effects[];
  private lastWrites: number[] = NEVER_WRITTEN.slice();

  constructor(fn: IrFunction, loops: Loops) {
    this.lastWritesAtExit = new Array(fn.blocks.length).fill(this.lastWrites);
    this.writtenInCycle = classesWrittenInCycles(fn, loops);
  }

  get now(): number {
    return this.ticks.length;
  }

  enter(block: Block): void {
    const lastWrites = NEVER_WRITTEN.slice();
    let unseen = this.writtenInCycle[block.id];
    for (const edge of block.incoming) {
      const { source } = edge;
      if (source.id >= block.id) continue;
      if (source.exit.op === 'try' && edge === source.edges[1]) unseen = READS_ANY;
      const before = this.lastWritesAtExit[source.id];
      for (let i = 0; i < lastWrites.length; i++) lastWrites[i] = Math.max(lastWrites[i], before[i]);
    }
    this.lastWrites = lastWrites;
    this.lastWritesAtExit[block.id] = lastWrites;
    if (unseen !== 0) this.tick(unseen, undefined);
  }

  noteWrites(value: Value): void {
    this.tick(writtenClasses(value.effects), value.op === 'view.set' ? value : undefined);
  }

  /** Whether `reader` would read the same now as it did at a dominating point, at `time`. */
  isCurrent(reader: Value, time: number): boolean {
    const classes = reader.effects & READS_ANY;
    if (classes === READS_MEMORY && reader.op === 'view.get') return this.isLoadCurrent(reader, time);
    for (let i = 0; classes >> i !== 0; i++) {
      if (classes & (1 << i) && this.lastWrites[i] > time) return false;
    }
    return true;
  }

  private isLoadCurrent(load: Value, time: number): boolean {
    const lastWrite = this.lastWrites[MEMORY_CLASS];
    if (lastWrite - time > MAX_WRITES_SEARCHED) return false;
    for (let tick = time; tick < lastWrite; tick++) {
      const store = this.ticks[tick];
      if (store === undefined || !areDisjoint(load, store)) return false;
    }
    return true;
  }

  private tick(classes: Effects, store: Value | undefined): void {
    this.ticks.push(store);
    for (let i = 0; classes >> i !== 0; i++) {
      if (classes & (1 << i)) this.lastWrites[i] = this.now;
    }
  }
}

/** Two memories may be one and the same import, so only the addresses count. */
function areDisjoint(first: Value, second: Value): boolean {
  if (first.args[1] !== second.args[1]) return false;
  return reachOf(first) <= second.imm2 || reachOf(second) <= first.imm2;
}

/** For each block that a later one jumps back to, the classes that may be written before it does. */
function classesWrittenInCycles({ blocks }: IrFunction, loops: Loops): Effects[] {
  const written: Effects[] = new Array(blocks.length).fill(0);
  if (!loops.reducible) {
    return blocks.map(({ id, incoming }) => (incoming.some(({ source }) => source.id >= id) ? READS_ANY : 0));
  }
  for (let id = blocks.length - 1; id >= 0; id--) {
    const header = loops.innermost[id];
    if (header === NO_LOOP) continue;
    for (const value of blocks[id].body) written[header] |= writtenClasses(value.effects);
    if (header === id && loops.outer[id] !== NO_LOOP) written[loops.outer[id]] |= written[id];
  }
  return written;
}
