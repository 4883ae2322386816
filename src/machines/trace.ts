// Lifts one trace: the code from an address up to the next jump, with the side of each branch that is not taken.
//
// A call is followed into its callee. The return address is then a constant in some cell, so the jump that returns
// folds, whatever the guest did with the address in between. Inside a call both sides of a branch are followed.

import { type Block, numberOf, type Value } from '../ir/function.ts';
import type { RegionFrame } from './frame.ts';
import { isWithin, Lifter, type TraceContext } from './lifter.ts';
import type { Code, Flow } from './machine.ts';
import { Path } from './path.ts';
import { Values } from './values.ts';

/** Limits in instructions lifted, which bound the time, and in `Values.size`, which bound the code. */
const MAX_TRACE = { instructions: 4000, size: 600 };
const MAX_INLINED_INSTRUCTIONS = 250;

/** The decisions that all traces must agree on. */
export interface Plan {
  readonly code: Code;
  /** The addresses at which traces start. */
  readonly starts: ReadonlySet<number>;
  /** Callees that could not be followed to their return. */
  readonly outOfLine: ReadonlySet<number>;
  /** The size of the largest call that is followed. */
  readonly inlineBudget: number;
}

export interface Trace {
  readonly address: number;
  /** The start and end of each read of code. */
  readonly sources: [number, number][];
  /** The addresses at which the plan was consulted. */
  readonly passed: number[];
  /** Where it jumps to, and which of those are calls or close a loop. */
  readonly jumps: number[];
  readonly callees: number[];
  readonly loops: number[];
  /** Where control is expected to arrive later, from a return or from the interpreter. */
  readonly resumes: number[];
  size: number;
  /** Whether it met an undefined instruction or an impossible address. */
  isSuspect: boolean;
  /** A callee that must be put out of line. The trace is then unfinished. */
  refused?: number;
}

interface InlinedCall {
  readonly callee: number;
  readonly sizeBefore: number;
  instructions: number;
  hasBranched: boolean;
}

interface Fork {
  readonly block: Block;
  readonly path: Path;
  readonly target: Value;
  readonly from: number;
  readonly inlined: InlinedCall | undefined;
}

/** Fills the builder's current block, and those that it leads to. */
export function liftTrace(frame: RegionFrame, plan: Plan, address: number): Trace {
  return new Tracer(frame, plan, address).run();
}

class Tracer implements TraceContext {
  readonly frame: RegionFrame;
  readonly values: Values;
  private readonly plan: Plan;
  private readonly trace: Trace;
  private readonly forks: Fork[] = [];
  private path: Path;
  /** The outermost call that the path is inside. */
  private inlined: InlinedCall | undefined;
  private address: number;
  private instructions = 0;

  constructor(frame: RegionFrame, plan: Plan, address: number) {
    this.frame = frame;
    this.values = new Values(frame.builder);
    this.plan = plan;
    this.address = address;
    this.path = Path.start(frame, this.values);
    const links = { jumps: [], callees: [], loops: [], resumes: [] };
    this.trace = { address, sources: [], passed: [], ...links, size: 0, isSuspect: false };
  }

  run(): Trace {
    const { trace, forks } = this;
    this.follow(trace.address);
    for (let fork = forks.pop(); fork !== undefined && trace.refused === undefined; fork = forks.pop()) {
      this.frame.builder.switchTo(fork.block);
      this.values.forget();
      this.path = fork.path;
      this.inlined = fork.inlined;
      this.address = fork.from;
      this.follow(this.jump(fork.target));
    }
    this.path.finish();
    trace.size = this.values.size + 4;
    return trace;
  }

  read(address: number, length: number): Uint8Array | undefined {
    if (!this.holdsCode(address, length)) {
      this.trace.isSuspect = true;
      return undefined;
    }
    const { code } = this.plan;
    this.trace.sources.push([address, address + length]);
    return code.bytes.subarray(address - code.address, address - code.address + length);
  }

  branch(condition: Value, target: Value): void {
    const { builder } = this.frame;
    const isValid = this.isCodeAddress(target);
    if (numberOf(isValid) === 0) this.trace.isSuspect = true;
    if (numberOf(isValid) !== 1) this.path.guard(this.values.select(condition, isValid, builder.i32(1)));
    if (numberOf(isValid) === 0) return;
    const [block, onward] = [builder.newBlock(), builder.newBlock()];
    builder.branch(condition, block, onward);
    builder.switchTo(onward);
    this.forks.push({ block, path: this.path.fork(), target, from: this.address, inlined: this.inlined });
    if (this.inlined !== undefined) this.inlined.hasBranched = true;
  }

  /** Lifts instructions until the path ends. The methods that it calls give the next address, if there is one. */
  private follow(start: number | undefined): void {
    const lifter = new Lifter(this, this.path);
    for (let address = start; address !== undefined; ) {
      const { inlined } = this;
      if (inlined !== undefined) {
        const size = this.values.size - inlined.sizeBefore;
        if (++inlined.instructions > MAX_INLINED_INSTRUCTIONS || size > this.plan.inlineBudget) {
          this.refuse();
          return;
        }
      }
      this.instructions++;
      this.address = address;
      const { code } = this.plan;
      if (code.fileOffset !== undefined) this.frame.builder.place = code.fileOffset + address - code.address;
      this.path.beginInstruction(address, 0n);
      address = this.proceed(this.frame.machine.lift(lifter, address));
    }
  }

  private proceed(flow: Flow): number | undefined {
    if (flow.kind === 'next') return this.fallTo(flow.address);
    if (flow.kind === 'interpret') return this.interpret(flow.resume);
    if (flow.kind === 'undefined' || numberOf(this.isCodeAddress(flow.target)) === 0) {
      this.trace.isSuspect = true;
      return this.interpret(undefined);
    }
    this.path.guard(this.isCodeAddress(flow.target));
    return flow.kind === 'jump' ? this.jump(flow.target) : this.call(flow.target, flow.returnAddress);
  }

  private fallTo(address: number): number | undefined {
    const { plan, values } = this;
    if (numberOf(this.isCodeAddress(this.frame.builder.i32(address))) === 0) return this.interpret(undefined);
    if (this.inlined !== undefined) return address;
    const isLong = this.instructions > MAX_TRACE.instructions || values.size > MAX_TRACE.size;
    if (isLong || plan.starts.has(address) || !this.holdsCode(address, 1)) return this.leaveFor(address);
    this.trace.passed.push(address);
    return address;
  }

  private jump(target: Value): number | undefined {
    const { path, inlined } = this;
    const address = numberOf(target);
    if (address === undefined) return this.dispatch(target);
    if (inlined === undefined) {
      if (address <= this.address) this.trace.loops.push(address);
      return this.leaveFor(address);
    }
    const depth = path.returnAddresses.lastIndexOf(address);
    if (depth >= 0) path.returnAddresses = path.returnAddresses.slice(0, depth);
    if (depth !== 0) return address;
    this.inlined = undefined;
    // The paths through the callee join again here.
    return inlined.hasBranched ? this.leaveFor(address) : this.fallTo(address);
  }

  private call(target: Value, returnAddress: number): number | undefined {
    const { trace, path } = this;
    const callee = numberOf(target);
    const isRefused = callee !== undefined && this.inlined === undefined && this.plan.outOfLine.has(callee);
    if (callee === undefined || isRefused) {
      trace.resumes.push(returnAddress);
      if (callee === undefined) return this.dispatch(target);
      trace.callees.push(callee);
      return this.leaveFor(callee);
    }
    if (this.inlined === undefined) trace.passed.push(callee);
    this.inlined ??= { callee, sizeBefore: this.values.size, instructions: 0, hasBranched: false };
    path.returnAddresses = [...path.returnAddresses, returnAddress];
    return callee;
  }

  private interpret(resume: number | undefined): undefined {
    if (this.inlined !== undefined) return this.refuse();
    if (resume !== undefined) this.trace.resumes.push(resume);
    this.path.interpret();
    return undefined;
  }

  private dispatch(target: Value): undefined {
    if (this.inlined !== undefined) return this.refuse();
    this.path.settle();
    this.frame.builder.jump({ block: this.frame.dispatch, args: [target] });
    return undefined;
  }

  private leaveFor(address: number): undefined {
    const { builder, traces, exit } = this.frame;
    this.trace.jumps.push(address);
    this.path.settle();
    builder.jump(traces.get(address) ?? { block: exit, args: [builder.i32(address)] });
    return undefined;
  }

  private refuse(): undefined {
    this.trace.refused = this.inlined?.callee;
    return undefined;
  }

  private isCodeAddress(address: Value): Value {
    const { codeBytes, memoryBytes, cellShift } = this.frame.machine;
    return isWithin(this.values, address, codeBytes ?? memoryBytes, 1 << cellShift);
  }

  private holdsCode(address: number, length: number): boolean {
    const { code } = this.plan;
    return address >= code.address && address + length <= code.address + code.bytes.length;
  }
}
