// Finds code by lifting it: each trace is lifted into a function that is thrown away, to see where it leads. A trace
// is looked at again whenever a later finding would change it, so in the end each is as it will be compiled.

import { RegionFrame } from './frame.ts';
import type { Code, Machine } from './machine.ts';
import { liftTrace, type Plan, type Trace } from './trace.ts';

export interface SurveyOptions {
  readonly inlineBudget: number;
  /** No more traces are started once their sizes add up to this. */
  readonly maxSize?: number;
  readonly isWanted?: (address: number) => boolean;
}

export class Survey implements Plan {
  readonly machine: Machine;
  readonly code: Code;
  readonly starts = new Set<number>();
  readonly outOfLine = new Set<number>();
  readonly inlineBudget: number;
  readonly traces = new Map<number, Trace>();
  /** The starts that were given from outside. */
  readonly roots = new Set<number>();
  private readonly options: SurveyOptions;
  private readonly pending = new Set<number>();
  /** By address, the traces that consulted the plan there. */
  private readonly dependants = new Map<number, number[]>();
  /** The addresses of the bytes that traces were made from. */
  private readonly covered = new Set<number>();
  private size = 0;

  constructor(machine: Machine, code: Code, options: SurveyOptions) {
    this.machine = machine;
    this.code = code;
    this.options = options;
    this.inlineBudget = options.inlineBudget;
  }

  /** Adds all that can be reached from an address, nearest first. */
  explore(root: number): void {
    this.roots.add(root);
    this.addStart(root);
    this.liftPending();
  }

  /** Explores from an address that may well not be code, unless it plainly is not. */
  guess(address: number): void {
    if (this.roots.has(address) || !this.holds(address)) return;
    const { isSuspect, jumps } = this.traces.get(address) ?? this.lift(address);
    if (!isSuspect && jumps.every((target) => this.holds(target))) this.explore(address);
    else this.liftPending();
  }

  covers(address: number): boolean {
    return this.covered.has(address);
  }

  private holds(address: number): boolean {
    const offset = address - this.code.address;
    return offset >= 0 && offset < this.code.bytes.length && address % (1 << this.machine.cellShift) === 0;
  }

  private liftPending(): void {
    for (const address of this.pending) {
      const trace = this.lift(address);
      this.pending.delete(address);
      this.record(trace);
    }
  }

  private lift(address: number): Trace {
    for (;;) {
      const frame = new RegionFrame(this.machine);
      frame.builder.switchTo(frame.builder.newBlock());
      const trace = liftTrace(frame, this, address);
      if (trace.refused === undefined) return trace;
      this.outOfLine.add(trace.refused);
      this.revisit(trace.refused);
    }
  }

  private record(trace: Trace): void {
    const { maxSize = Number.POSITIVE_INFINITY, isWanted = () => true } = this.options;
    this.size += trace.size - (this.traces.get(trace.address)?.size ?? 0);
    this.traces.set(trace.address, trace);
    for (const address of trace.passed) {
      const others = this.dependants.get(address);
      if (others === undefined) this.dependants.set(address, [trace.address]);
      else others.push(trace.address);
    }
    for (const [start, end] of trace.sources) for (let at = start; at < end; at++) this.covered.add(at);
    for (const address of [...trace.jumps, ...trace.resumes]) {
      if (this.size < maxSize && isWanted(address)) this.addStart(address);
    }
  }

  private addStart(address: number): void {
    if (this.starts.has(address) || !this.holds(address)) return;
    this.starts.add(address);
    this.pending.add(address);
    this.revisit(address);
  }

  private revisit(address: number): void {
    for (const dependant of this.dependants.get(address) ?? []) this.pending.add(dependant);
    this.dependants.delete(address);
  }
}
