// The state of one instance, as both the interpreter and compiled code see it, and the running of its programs.

import type { GuestSystem } from '../system/system.ts';
import { trap } from '../traps.ts';
import { BpfAddressSpace, type BpfLinearMemory, bpfRegion } from './address-space.ts';
import { BPF_PACKET_CONTEXTS } from './contexts.ts';
import type { BpfDescription, BpfProgramDescription } from './description.ts';
import type { BpfRedirect, BpfTask } from './host/api.ts';
import { BpfInput } from './input.ts';
import { BPF_CURRENT_CPU, BPF_FIRST_FRAME, BPF_MAX_FRAMES, BPF_REGISTERS } from './layout.ts';
import { type BpfMapState, createBpfMap } from './maps/index.ts';

/** Runs a program in a frame, with r3 to r5 zero, and leaves r0 at `BPF_REGISTERS`. */
export type BpfEntry = (frame: number, r1: number, r2: number) => void;

/** The same for a function whose address is taken. It finds r1 to r5 at `BPF_REGISTERS`. */
export type BpfCallback = (frame: number) => void;

/** The interpreter, or compiled code. */
export interface BpfEngine {
  readonly memory: BpfLinearMemory;
  entry(index: number): BpfEntry;
  callback(index: number): BpfCallback;
}

export class BpfMachine {
  readonly description: BpfDescription;
  readonly system: GuestSystem;
  readonly engine: BpfEngine;
  readonly space: BpfAddressSpace;
  readonly input: BpfInput;
  readonly maps: readonly BpfMapState[];
  /** The program that the host started, until it ends. */
  running: BpfProgramDescription | undefined = undefined;
  cpu = 0;
  task: BpfTask | undefined = undefined;
  tailCalls = 0;
  redirect: BpfRedirect | undefined = undefined;

  constructor(description: BpfDescription, engine: BpfEngine, system: GuestSystem) {
    const space = new BpfAddressSpace(engine.memory, description.heap, description.littleEndian);
    this.description = description;
    this.system = system;
    this.engine = engine;
    this.space = space;
    this.input = new BpfInput(space);
    this.maps = description.maps.map((map) => createBpfMap(map, space));
    for (const { region } of Object.values(BPF_PACKET_CONTEXTS)) space.add(region);
    for (const { name, address, size, writable, content } of description.sections) {
      space.add(bpfRegion(name, address, size, writable));
      for (let at = 0; at < content.length; at += 2) {
        space.bytes[address + at / 2] = Number.parseInt(content.slice(at, at + 2), 16);
      }
    }
  }

  low(register: number): number {
    return this.space.view.getInt32(BPF_REGISTERS + register * 8, true);
  }

  high(register: number): number {
    return this.space.view.getInt32(BPF_REGISTERS + register * 8 + 4, true);
  }

  register(register: number): bigint {
    return this.space.view.getBigUint64(BPF_REGISTERS + register * 8, true);
  }

  /** A number must be an integer, of either sign. */
  setRegister(register: number, value: number | bigint): void {
    if (typeof value === 'number') this.setHalves(register, value, Math.floor(value / 2 ** 32));
    else this.space.view.setBigUint64(BPF_REGISTERS + register * 8, value, true);
  }

  setHalves(register: number, low: number, high: number): void {
    this.space.view.setInt32(BPF_REGISTERS + register * 8, low, true);
    this.space.view.setInt32(BPF_REGISTERS + register * 8 + 4, high, true);
  }

  /** Comes before the input is loaded, and `run` after. */
  prepare(cpu: number, task: BpfTask | undefined): void {
    if (this.running !== undefined) throw new Error('a helper cannot run a program of the instance that called it');
    this.space.view.setInt32(BPF_CURRENT_CPU, cpu, true);
    this.cpu = cpu;
    this.task = task;
    this.tailCalls = 0;
    this.redirect = undefined;
  }

  run(program: BpfProgramDescription, entry: BpfEntry): void {
    this.running = program;
    try {
      this.enterProgram(entry, BPF_FIRST_FRAME);
    } finally {
      this.running = undefined;
    }
  }

  enterProgram(entry: BpfEntry, frame: number): void {
    const { input } = this;
    if (input.context === undefined) entry(frame, input.start, input.length);
    else entry(frame, input.context.region.start, 0);
  }

  /** Stops the program. `place` is the file offset of the instruction at fault. */
  fault(place: number, reason: string): never {
    const { functions, lines } = this.description;
    const { name, slot, place: start } = functions.filter((fn) => fn.place <= place).pop() ?? functions[0];
    const line = lines.filter(([from]) => from >= start && from <= place).pop();
    trap(`instruction ${slot + (place - start) / 8} in ${name}${line ? ` (${line[1]})` : ''}: ${reason}`);
  }

  faultTooDeep(place: number): never {
    this.fault(place, `calls are nested more than ${BPF_MAX_FRAMES} deep`);
  }

  checkAccess(low: number, high: number, size: number, writes: boolean, frame: number, place: number): void {
    const { space } = this;
    if (!space.permits(low, high, size, writes, frame))
      this.fault(place, space.explain(low, high, size, writes, frame));
  }
}
