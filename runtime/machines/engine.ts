// Runs a machine: in compiled code wherever there is some, and otherwise on its interpreter, one step at a time.

import { burnFuel, type FuelTank } from '../fuel.ts';
import { CodeCache, type CodeUnit, type RegionCode } from './code-cache.ts';
import { MachineMemory } from './guest-memory.ts';
import { layOutMachine, type MachineLayout, type MachineShape } from './layout.ts';
import { StackWindows } from './windows.ts';

/** A machine's interpreter, as the engine sees it. */
export interface Processor {
  /** Executes one instruction. Gives a number if the machine stops. */
  step(): number | undefined;
  /**
   * The code address that the machine is about to fetch from, or -1 if compiled code may not take over here. A machine
   * whose jumps fetch a word at once gives that word's address: fetching it again changes nothing.
   */
  boundary(): number;
  saveRegisters(registers: Int32Array): void;
  /** `rest` is what remains of the current instruction word, low half first. It is zero at a boundary. */
  restoreRegisters(registers: Int32Array, address: number, rest: Int32Array): void;
}

export interface TranslationRequest {
  readonly format: string;
  /** The module's own description of its machine. */
  readonly variant: unknown;
  /** The `Memory` that the new code must import. */
  readonly memory: object;
  readonly tank: FuelTank | undefined;
  readonly code: Uint8Array;
  readonly address: number;
  hasRun(address: number): boolean;
}

/** Compiles the code that has become hot at an address. */
export interface Translator {
  /** How often an address is interpreted before it is translated. */
  readonly threshold: number;
  translate(request: TranslationRequest): { readonly code: RegionCode; readonly unit: CodeUnit };
}

/** A machine's linear memory, with the image in it, and any code that was compiled from the image. */
export interface MachineStorage {
  readonly buffer: ArrayBufferLike;
  /** The interpreter takes a unit for each instruction. */
  readonly tank: FuelTank | undefined;
  readonly compiled?: Pick<TranslationRequest, 'format' | 'variant' | 'memory'> & {
    readonly regions: readonly { readonly code: RegionCode; readonly units: readonly CodeUnit[] }[];
  };
}

export interface MachineStatistics {
  /** Instructions that the interpreter executed within `run`. */
  interpreted: number;
  /** Regions that were compiled at run time. */
  translated: number;
}

export class MachineEngine {
  readonly layout: MachineLayout;
  readonly cache: CodeCache;
  readonly memory: MachineMemory;
  /** Of the whole linear memory. */
  readonly view: DataView;
  readonly statistics: MachineStatistics = { interpreted: 0, translated: 0 };
  readonly tank: FuelTank | undefined;
  private readonly shape: MachineShape;
  private readonly storage: MachineStorage;
  private readonly translator: Translator | undefined;
  private readonly windows: StackWindows;
  private readonly registers: Int32Array;
  private readonly rest: Int32Array;
  /** By cell, how often the interpreter started there. */
  private readonly heat: Int32Array;
  /** For an entry whose code was overwritten, how much longer it waits. Each time doubles that. */
  private readonly patience = new Map<number, number>();

  constructor(shape: MachineShape, storage: MachineStorage, translator?: Translator) {
    const { buffer, compiled } = storage;
    this.shape = shape;
    this.storage = storage;
    this.tank = storage.tank;
    this.translator = compiled && translator;
    this.layout = layOutMachine(shape);
    this.cache = new CodeCache(buffer, shape, this.layout);
    this.memory = new MachineMemory(buffer, shape.memoryBytes, this.cache);
    this.view = new DataView(buffer);
    this.windows = new StackWindows(buffer, shape, this.layout, this.cache);
    this.registers = new Int32Array(buffer, this.layout.registers, shape.registerCount);
    this.rest = new Int32Array(buffer, this.layout.rest, 2);
    this.heat = new Int32Array(this.translator ? shape.memoryBytes >>> shape.cellShift : 0);
    if (this.translator) this.cache.onStaleEntry = (address) => this.cool(address);
    let staleFlags = this.layout.stale;
    for (const { code, units } of compiled?.regions ?? []) {
      this.cache.install(code, units, staleFlags);
      staleFlags += units.length;
    }
  }

  /** Gives the number with which the machine stopped, or nothing if the interpreter has used up its steps. */
  run(processor: Processor, maxSteps = Number.POSITIVE_INFINITY): number | undefined {
    const isCompiled = this.storage.compiled !== undefined;
    let steps = 0;
    try {
      while (steps < maxSteps) {
        const address = isCompiled ? processor.boundary() : -1;
        if (address >= 0) this.runCompiled(processor, address);
        burnFuel(this.tank);
        steps++;
        const outcome = processor.step();
        if (outcome !== undefined) return outcome;
      }
      return undefined;
    } finally {
      this.statistics.interpreted += steps;
    }
  }

  private runCompiled(processor: Processor, start: number): void {
    const { cache, registers, rest, windows } = this;
    let code = cache.codeAt(start) ?? this.warm(start);
    if (code === undefined) return;
    processor.saveRegisters(registers);
    if (!windows.place(registers)) return;
    rest[0] = 0;
    rest[1] = 0;
    let address = start;
    while (code !== undefined) {
      address = code(address);
      if (address < 0) break;
      code = cache.codeAt(address);
      if (code !== undefined) continue;
      code = this.warm(address);
      if (code !== undefined && !windows.place(registers)) break;
    }
    processor.restoreRegisters(registers, address < 0 ? ~address : address, rest);
  }

  private warm(address: number): RegionCode | undefined {
    const { translator, heat, cache, shape } = this;
    const { compiled, buffer } = this.storage;
    const cell = address >>> shape.cellShift;
    if (translator === undefined || compiled === undefined || cell >= heat.length) return undefined;
    if (++heat[cell] < translator.threshold) return undefined;
    const { code, unit } = translator.translate({
      format: compiled.format,
      variant: compiled.variant,
      memory: compiled.memory,
      tank: this.tank,
      code: new Uint8Array(buffer, 0, shape.memoryBytes),
      address,
      hasRun: (other) => heat[other >>> shape.cellShift] !== 0 || cache.codeAt(other) !== undefined,
    });
    cache.install(code, [unit]);
    this.statistics.translated++;
    return code;
  }

  private cool(address: number): void {
    const wait = Math.min(2 * (this.patience.get(address) ?? (this.translator as Translator).threshold), 2 ** 30);
    this.patience.set(address, wait);
    this.heat[address >>> this.shape.cellShift] = -wait;
  }
}
