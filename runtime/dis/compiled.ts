// What compiled code needs besides the machine. It runs as plain JavaScript functions with frame slots in variables.
// When the machine is stopping, each function in turn saves its live variables to a frame in the heap and returns. The
// thread is then just as the interpreter would have left it, and a second version of each function takes it up again.

import { FUEL_NAME, type FuelTank, fuelImports } from '../fuel.ts';
import type { Instance } from '../instance.ts';
import { exposeMemory } from '../js-api/memory.ts';
import { callDisBuiltin } from './builtins/builtin.ts';
import { DIS_FAULT, type FaultName } from './faults.ts';
import type { BundledModule } from './image.ts';
import type { DisMachine } from './machine.ts';
import { DIS_FRAME, DIS_NIL, DIS_TYPES_PER_DESCRIPTOR } from './memory/layout.ts';
import type { CodeUnit, FramedCode, ModuleCode, ModuleLink } from './modules.ts';
import type { Activation } from './threads.ts';

/** One function of a module. */
export type RoutineDescription = {
  readonly pc: number;
  readonly frameType: number;
  /** Pointers at lower offsets are held in variables, so what the frame has there is stale. */
  readonly firstPointerInFrame: number;
  /** The numbers of the functions that start it from a frame and that resume it, or -1 where none is needed. */
  readonly framed: number;
  readonly resuming: number;
};

export type CompiledModule = BundledModule & { readonly routines: readonly RoutineDescription[] };

/** A place in a frame that a variable stands for: four times its offset, plus its kind. */
export type Cell = number;

export const DIS_CELL = { word: 0, byte: 1, real: 2 } as const;

/** Says where the values go that a function saves. Generated code holds it as JSON text, read when first needed. */
export type SavePoint = readonly [
  routine: number,
  cells: readonly Cell[],
  /** Frames for calls not yet made: the slot that points to each, and for one that is only variables, its contents. */
  pending: readonly (readonly [slot: number, type?: number, cells?: readonly Cell[]])[],
  /** For a call that would have returned a value: where that goes, as an offset from the frame or from a slot's address. */
  result?: readonly [offset: number, slot?: number],
];

type ResumingCode = (data: number, stackWords: number, frame: number, pc: number) => void;

interface CompiledCode extends ModuleCode {
  readonly routines: readonly RoutineDescription[];
  entryAt(pc: number): FramedCode;
}

export interface CompiledUnit {
  readonly link: (imports: unknown) => Instance;
  readonly modules: readonly CompiledModule[];
}

/** What a call through a module reference takes of the host's stack. */
const MODULE_CALL_WORDS = 24;

/** The one object through which all compiled code of a machine calls other modules and saves itself. */
export class DisLinkage {
  private readonly machine: DisMachine;
  /** The module instance whose code is running. */
  private link!: ModuleLink;
  /** Innermost first. */
  private readonly saved: Activation[] = [];
  private readonly savedResults: SavePoint[3][] = [];
  private readonly savePoints = new Map<string, SavePoint>();

  constructor(machine: DisMachine) {
    this.machine = machine;
  }

  /** The `mcall` instruction. It uses up the frame even if it raises. */
  callModule(handle: number, index: number, frame: number, stackWords: number): void {
    const { machine, link: caller } = this;
    const callee = machine.modules.calleeOf(handle, index);
    if (callee === undefined) {
      machine.heap.destroyFrame(frame, 0);
    } else if (callee.builtin !== undefined) {
      callDisBuiltin(machine, callee.builtin, frame);
    } else {
      this.link = machine.modules.linkOf(handle);
      machine.heap.retain(handle);
      callee.code ??= (this.link.module.code as CompiledCode).entryAt(callee.pc);
      callee.code(this.link.data, stackWords + MODULE_CALL_WORDS, frame);
      machine.heap.release(handle);
      this.link = caller;
    }
  }

  load(path: number, table: number): number {
    return this.machine.modules.load(path, this.link, table);
  }

  self(): number {
    this.machine.heap.retain(this.link.handle);
    return this.link.handle;
  }

  spawn(pc: number, frame: number): void {
    this.machine.spawn(this.link, pc, frame);
  }

  /** Raises one of the machine's own exceptions, and saves. */
  fail(description: string, pc: number, existing: number, values: readonly number[], fault: FaultName): void {
    this.machine.raise(DIS_FAULT[fault]);
    this.save(description, pc, existing, values);
  }

  /** `existing` is the function's frame, or 0 if it has none. */
  save(description: string, pc: number, existing: number, values: readonly number[]): void {
    const { machine, link } = this;
    const { heap } = machine;
    const [routine, cells, pendingFrames, result] = this.savePoint(description);
    const { frameType, firstPointerInFrame } = (link.module.code as CompiledCode).routines[routine];
    const typeOf = (type: number): number => link.module.firstType + DIS_TYPES_PER_DESCRIPTOR * type;
    const frame = existing || heap.createFrame(typeOf(frameType));
    for (const pointer of link.module.image.types[frameType].pointers) {
      if (pointer < firstPointerInFrame) heap.setWord(frame + pointer, DIS_NIL);
    }
    let next = this.store(frame, cells, values, 0);
    const pending: number[] = [];
    for (const [slot, type, contents = []] of pendingFrames) {
      if (type !== undefined) heap.setWord(frame + slot, heap.createFrame(typeOf(type)));
      pending.push(heap.word(frame + slot));
      next = this.store(heap.word(frame + slot), contents, values, next);
    }
    heap.retain(link.handle);
    this.saved.push({ link, frame, pc, pending, routine });
    this.savedResults.push(result);
    machine.stopping = 1;
  }

  createCode(routines: readonly RoutineDescription[], functionAt: (index: number) => unknown): ModuleCode {
    const entries = new Map(routines.map(({ pc, framed }) => [pc, framed]));
    const functions: unknown[] = [];
    const cached = (index: number): unknown => {
      functions[index] ??= functionAt(index);
      return functions[index];
    };
    const entryAt = (pc: number): FramedCode => cached(entries.get(pc) as number) as FramedCode;
    const resume = ({ link, frame, pc, routine }: Activation): void => {
      this.machine.thread.stack.pop();
      this.link = link;
      if (routine < 0) entryAt(pc)(link.data, 0, frame);
      else (cached(routines[routine].resuming) as ResumingCode)(link.data, 0, frame, pc);
      this.machine.heap.release(link.handle);
      this.pushSaved();
    };
    const code: CompiledCode = { resume, entryAt, routines };
    return code;
  }

  private savePoint(description: string): SavePoint {
    let point = this.savePoints.get(description);
    if (point === undefined) {
      point = JSON.parse(description) as SavePoint;
      this.savePoints.set(description, point);
    }
    return point;
  }

  /** Returns the index of the next value. */
  private store(frame: number, cells: readonly Cell[], values: readonly number[], first: number): number {
    const { view } = this.machine.heap;
    for (let i = 0; i < cells.length; i++) {
      const address = frame + (cells[i] >> 2);
      const kind = cells[i] & 3;
      if (kind === DIS_CELL.word) view.setInt32(address, values[first + i], true);
      else if (kind === DIS_CELL.byte) view.setUint8(address, values[first + i]);
      else view.setFloat64(address, values[first + i], true);
    }
    return first + cells.length;
  }

  /** A resumed function stores its result, so one that would have returned it is now told where. */
  private pushSaved(): void {
    const { machine, saved } = this;
    const { heap } = machine;
    for (let caller = saved.pop(); caller !== undefined; caller = saved.pop()) {
      machine.pushActivation(machine.thread, caller);
      const result = this.savedResults.pop();
      if (result === undefined) continue;
      const [offset, slot] = result;
      const base = slot === undefined ? caller.frame : heap.word(caller.frame + slot);
      heap.setWord(saved[saved.length - 1].frame + DIS_FRAME.result, base + offset);
    }
  }
}

export function toCodeUnit({ link, modules }: CompiledUnit, linkageOf: (machine: DisMachine) => DisLinkage): CodeUnit {
  const bind = (machine: DisMachine, firstType: number): ModuleCode[] => {
    const { heap, strings, arrays, channels, scheduler } = machine;
    const linkage = linkageOf(machine);
    const services = { machine, heap, strings, arrays, channels, scheduler, linkage, modules: machine.modules };
    const { exports } = link({
      dis: { ...services, firstType, memory: exposeMemory(heap.memory) },
      ...fuelImports(machine.tank),
    });
    machine.tank ??= exports[FUEL_NAME] as FuelTank | undefined;
    return modules.map(({ routines }) =>
      linkage.createCode(routines, exports.functionAt as (index: number) => unknown),
    );
  };
  return { modules, bind };
}
