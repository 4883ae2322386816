// Threads, and the queue in which they take turns.

import type { Clock } from '../system/system.ts';
import type { DisEnvironment } from './files/environment.ts';
import type { ModuleLink } from './modules.ts';

/** A function that has begun and not returned. Compiled code has none of these until it stops. */
export interface Activation {
  /** The activation holds a reference to it. */
  readonly link: ModuleLink;
  readonly frame: number;
  /** The next instruction. */
  pc: number;
  /** Frames that it has made for calls, and not yet called. */
  readonly pending: number[];
  /** The compiled routine that can go on from `pc`, or -1 at the start of a function. */
  readonly routine: number;
}

export class DisThread {
  readonly id: number;
  readonly parent: DisThread | undefined;
  readonly environment: DisEnvironment;
  readonly stack: Activation[] = [];
  /** Threads of one group are killed together. */
  group: number;
  firstModule = '';
  /** Why the last system call failed. */
  error = '';
  /** The rest of a built-in function that had to wait. */
  unfinished: { proceed(): void; abandon(): void } | undefined = undefined;
  /** While it is blocked: takes it out of whatever it waits in. */
  withdraw: (() => void) | undefined = undefined;
  /** Told of each child that ends. */
  readonly watchers = new Set<(child: DisThread, report: string) => void>();

  constructor(id: number, parent: DisThread | undefined, environment: DisEnvironment) {
    this.id = id;
    this.parent = parent;
    this.environment = environment;
    this.group = parent?.group ?? id;
  }

  get moduleName(): string {
    return this.stack[this.stack.length - 1]?.link.module.image.name ?? this.firstModule;
  }
}

export function removeFromList<Item>(list: Item[], item: Item): void {
  const index = list.indexOf(item);
  if (index >= 0) list.splice(index, 1);
}

/** Threads that wait for something to change, and then look again. */
export class DisCondition {
  readonly waiting: (() => void)[] = [];

  signal(): void {
    for (const wake of this.waiting.splice(0)) wake();
  }
}

/** How much of the host's stack compiled code may use before it moves its frames to the heap, in estimated words. */
export const DIS_STACK_WORDS = 40000;

/** How many loop iterations and recursive calls make one turn of compiled code. */
const TURN_FUEL = 20000;

export class DisScheduler {
  /** Whether any other thread may want a turn. While none does, compiled code counts no fuel. */
  contended = 0;
  /** `DIS_STACK_WORDS`, or -1 while contended, so that the start of a function needs only one test. */
  stackLimit = DIS_STACK_WORDS;
  fuel = TURN_FUEL;
  /** For the fuzzer: ends each turn at the first chance, even if no other thread wants one. */
  hasShortestTurns = false;
  private readonly clock: Clock;
  private ready: DisThread[] = [];
  private nextReady = 0;
  /** The last is the first to wake. */
  private readonly sleepers: { thread: DisThread; until: bigint }[] = [];

  constructor(clock: Clock) {
    this.clock = clock;
  }

  get hasReadyThreads(): boolean {
    return this.nextReady < this.ready.length;
  }

  makeReady(thread: DisThread): void {
    thread.withdraw = undefined;
    this.ready.push(thread);
    this.contended = 1;
    this.stackLimit = -1;
  }

  sleep(thread: DisThread, milliseconds: number): void {
    const { sleepers } = this;
    const sleeper = { thread, until: this.clock.monotonic() + BigInt(milliseconds) * BigInt(1e6) };
    const later = sleepers.findIndex(({ until }) => until <= sleeper.until);
    sleepers.splice(later < 0 ? sleepers.length : later, 0, sleeper);
    thread.withdraw = (): void => removeFromList(sleepers, sleeper);
  }

  waitFor(thread: DisThread, { waiting }: DisCondition): void {
    const wake = (): void => this.makeReady(thread);
    waiting.push(wake);
    thread.withdraw = (): void => removeFromList(waiting, wake);
  }

  /** Waits for a sleeper if need be. Gives `undefined` if no thread can ever run again. */
  takeNext(): DisThread | undefined {
    if (this.sleepers.length > 0) this.wakeSleepers();
    if (!this.hasReadyThreads) return undefined;
    const thread = this.ready[this.nextReady++];
    if (this.nextReady > 1024 && 2 * this.nextReady > this.ready.length) {
      this.ready = this.ready.slice(this.nextReady);
      this.nextReady = 0;
    }
    this.contended = Number(this.hasReadyThreads || this.sleepers.length > 0 || this.hasShortestTurns);
    this.stackLimit = this.contended ? -1 : DIS_STACK_WORDS;
    this.fuel = this.hasShortestTurns ? 0 : TURN_FUEL;
    return thread;
  }

  private wakeSleepers(): void {
    const { sleepers, clock } = this;
    for (let now = clock.monotonic(); sleepers.length > 0; sleepers.pop()) {
      const { thread, until } = sleepers[sleepers.length - 1];
      if (until > now) {
        if (this.hasReadyThreads) return;
        clock.sleep(until - now);
        now = until;
      }
      this.makeReady(thread);
    }
  }
}
