// The source of a generator's decisions. It keeps them as a tree, and can replay a tree that has been cut down, which
// is how a program of any format is reduced without ever becoming invalid. Zero must always be the simplest choice.

import { seededRandom } from '../../runtime/system/random.ts';

/** The decisions made within one part of a program. */
export interface Trace {
  /** Parts with the same label can stand in for one another. */
  readonly label: string;
  /** Whether `parts` are the items of a list, of which any may be left out. */
  readonly isList: boolean;
  readonly draws: number[];
  readonly parts: Trace[];
}

/** A weight, and how to make the thing. An option of weight zero is never taken. */
export type Option<Made> = readonly [weight: number, make: () => Made];

export function emptyTrace(label: string, isList = false): Trace {
  return { label, isList, draws: [], parts: [] };
}

export class Choices {
  /** What has been decided so far. */
  readonly trace: Trace = emptyTrace('program');
  private readonly random: () => number;
  private readonly longestList: number;
  private current: Trace = this.trace;
  /** When replaying, the counterpart of `current`. What it lacks is taken to be zero. */
  private script: Trace | undefined;

  /** No list is longer than `longestList`, whatever its stated minimum. */
  constructor(source: number | Trace, longestList = Number.POSITIVE_INFINITY) {
    this.longestList = longestList;
    this.random = seededRandom(typeof source === 'number' ? source : 0);
    this.script = typeof source === 'number' ? undefined : source;
  }

  /** A whole number from 0 up to, but not including, `bound`, which is at most 2^32. */
  below(bound: number): number {
    return this.record(this.script ? Math.min(this.scripted(), bound - 1) : Math.floor(this.random() * bound));
  }

  /** Includes both ends. */
  between(lowest: number, highest: number): number {
    return lowest + this.below(highest - lowest + 1);
  }

  chance(probability: number): boolean {
    const happens = this.script ? probability > 0 && this.scripted() > 0 : this.random() < probability;
    return this.record(Number(happens)) === 1;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** Keep the list the same from call to call, and give a weight of zero to what does not apply. */
  weighted<Made>(options: readonly Option<Made>[]): Made {
    const wanted = this.script ? this.scripted() : this.roll(options);
    const index = options[wanted]?.[0] > 0 ? wanted : options.findIndex(([weight]) => weight > 0);
    return options[this.record(index)][1]();
  }

  /** Groups the decisions that `make` takes, so that they can be simplified without disturbing any others. */
  part<Made>(label: string, make: () => Made): Made {
    return this.within(emptyTrace(label), make);
  }

  /** A list of `fewest` to `most` items. Reduction may leave fewer, or none. */
  many<Made>(label: string, fewest: number, most: number, make: (index: number) => Made): Made[] {
    return this.within(emptyTrace(`${label} list`, true), () => {
      const length = this.script?.parts.length ?? fewest + Math.floor(this.random() * (most - fewest + 1));
      return Array.from({ length: Math.min(length, most, this.longestList) }, (_, index) =>
        this.part(label, () => make(index)),
      );
    });
  }

  private within<Made>(part: Trace, make: () => Made): Made {
    const { current, script } = this;
    this.script = script && (script.parts[current.parts.length] ?? emptyTrace(part.label));
    current.parts.push(part);
    this.current = part;
    const made = make();
    this.current = current;
    this.script = script;
    return made;
  }

  private roll(options: readonly Option<unknown>[]): number {
    let rest = this.random() * options.reduce((sum, [weight]) => sum + weight, 0);
    return options.findIndex(([weight]) => {
      rest -= weight;
      return rest < 0;
    });
  }

  private scripted(): number {
    return this.script?.draws[this.current.draws.length] ?? 0;
  }

  private record(draw: number): number {
    this.current.draws.push(draw);
    return draw;
  }
}
