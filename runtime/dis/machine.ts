// A Dis machine, less the instructions: the interpreter and compiled code both run on one of these.

import type { FuelTank } from '../fuel.ts';
import { writeText } from '../system/streams.ts';
import type { GuestSystem } from '../system/system.ts';
import { toHost, trap } from '../traps.ts';
import { DisChannels } from './channels.ts';
import { catchDisException, nameOfDisException } from './exceptions.ts';
import { DIS_FAULT } from './faults.ts';
import { DisEnvironment } from './files/environment.ts';
import { describeDisFailure } from './files/failures.ts';
import { DisArrays } from './memory/arrays.ts';
import { DisHeap } from './memory/heap.ts';
import { DIS_FRAME, DIS_NIL, DIS_TYPE } from './memory/layout.ts';
import { DisStrings } from './memory/strings.ts';
import { type CodeUnit, DisModules, type ModuleLink, type UnitMaker } from './modules.ts';
import { type Activation, DisScheduler, DisThread } from './threads.ts';

/** `init: fn(ctxt: ref Draw->Context, argv: list of string)`, which is what a command exports. */
export const DIS_INIT = { name: 'init', signature: 0x4244b354 };

const MAX_ACTIVATIONS = 2_000_000;

/** A loop of nothing but exceptions must not keep the other threads waiting. */
const EXCEPTIONS_PER_TURN = 256;

export class DisMachine {
  /** Set when the running thread can go no further for now: it has blocked, raised, ended or used up its turn. */
  stopping = 0;
  readonly system: GuestSystem;
  readonly heap = new DisHeap();
  readonly arrays = new DisArrays(this.heap, (text) => this.raise(text));
  readonly strings = new DisStrings(this.heap, this.arrays, (text) => this.raise(text));
  readonly channels = new DisChannels(this);
  readonly scheduler: DisScheduler;
  readonly modules: DisModules;
  readonly threads = new Map<number, DisThread>();
  /** The one that is running. */
  thread: DisThread;
  lastThreadId = 1;
  /** The program's first unit brings it, and every module that is loaded later draws on it. */
  tank: FuelTank | undefined = undefined;
  private readonly startTime: bigint;
  private readonly main: DisThread;
  private exception = DIS_NIL;
  private hasMainFailed = false;
  private status = 0;
  private readonly constants = new Map<number, number>();

  constructor(system: GuestSystem, makeUnit: UnitMaker) {
    this.system = system;
    this.startTime = system.clock.monotonic();
    this.scheduler = new DisScheduler(system.clock);
    this.main = new DisThread(this.lastThreadId, undefined, DisEnvironment.initial(this));
    this.thread = this.main;
    this.modules = new DisModules(this, makeUnit);
  }

  /** Runs the program until no thread can go on, and returns its exit status. */
  run(program: CodeUnit): number {
    const { scheduler, system, main, threads } = this;
    try {
      if (!this.startMain(program)) return 1;
      for (let next = scheduler.takeNext(); next && !this.hasMainFailed; next = scheduler.takeNext())
        this.runTurn(next);
      if (threads.has(main.id)) this.fail(`[${main.moduleName}] deadlock: every thread is blocked`);
      return this.status;
    } catch (error) {
      throw toHost(error);
    } finally {
      for (const thread of threads.values()) thread.environment.descriptors.closeAll();
      system.stdout.flush?.();
      system.stderr.flush?.();
    }
  }

  milliseconds(): number {
    return Number((this.system.clock.monotonic() - this.startTime) / BigInt(1e6));
  }

  raise(text: string): void {
    this.exception = this.strings.fromText(text);
    this.stopping = 1;
  }

  /** The `raise` instruction. */
  raiseValue(pointer: number): void {
    if (pointer === DIS_NIL) {
      this.raise(DIS_FAULT.nil);
      return;
    }
    this.heap.retain(pointer);
    this.exception = pointer;
    this.stopping = 1;
  }

  /** The `exit` instruction: an exception that no handler takes. */
  exit(): void {
    this.raise('');
  }

  /** Stops the running thread until something makes it ready. */
  block(withdraw: () => void): void {
    this.thread.withdraw = withdraw;
    this.stopping = 1;
  }

  /** The `tcmp` instruction. */
  checkSameType(pointer: number, other: number): void {
    if (pointer === DIS_NIL) return;
    if (other === DIS_NIL || this.heap.typeOf(pointer) !== this.heap.typeOf(other)) this.raise(DIS_FAULT.typeCheck);
  }

  /** The address of an immediate operand. */
  addressOfConstant(value: number): number {
    const address = this.constants.get(value) ?? this.heap.create(DIS_TYPE.big);
    this.constants.set(value, address);
    this.heap.setWord(address, value);
    return address;
  }

  spawn(link: ModuleLink, pc: number, frame: number): void {
    const thread = new DisThread(++this.lastThreadId, this.thread, this.thread.environment.share());
    this.start(thread, link, pc, frame);
  }

  /** The `mspawn` instruction. It uses up the frame even if it raises. */
  spawnInModule(handle: number, index: number, frame: number): void {
    const callee = this.modules.calleeOf(handle, index);
    if (callee?.builtin) this.raise(DIS_FAULT.spawnBuiltin);
    if (callee && !callee.builtin) this.spawn(this.modules.linkOf(handle), callee.pc, frame);
    else this.heap.destroyFrame(frame, 0);
  }

  pushActivation({ stack }: DisThread, activation: Activation): void {
    if (stack.push(activation) > MAX_ACTIVATIONS) trap('call stack exhausted');
  }

  /** Begins a function in a thread. */
  enter(thread: DisThread, link: ModuleLink, pc: number, frame: number): void {
    this.heap.retain(link.handle);
    this.pushActivation(thread, { link, frame, pc, pending: [], routine: -1 });
  }

  popActivation({ stack }: DisThread): void {
    const { link, frame, pending } = stack.pop() as Activation;
    for (const unused of pending) this.heap.destroyFrame(unused, 0);
    this.heap.destroyFrame(frame, 0);
    this.heap.release(link.handle);
  }

  /** The running thread ends as soon as its built-in function returns. */
  kill(thread: DisThread): void {
    if (thread === this.thread) this.exit();
    else this.finish(thread, 'killed');
  }

  private startMain(program: CodeUnit): boolean {
    const { heap, strings, arrays, system } = this;
    let link: ModuleLink;
    try {
      link = this.modules.loadMain(program, DIS_INIT);
    } catch (error) {
      this.fail(`the module is no command: ${describeDisFailure(error)}`);
      return false;
    }
    const [init] = link.imports;
    const frame = heap.createFrame(init.frameType);
    heap.setWord(
      frame + DIS_FRAME.arguments + 4,
      arrays.listOfPointers(system.args.map((arg) => strings.fromText(arg))),
    );
    this.start(this.main, link, init.pc, frame);
    heap.release(link.handle);
    return true;
  }

  private start(thread: DisThread, link: ModuleLink, pc: number, frame: number): void {
    thread.firstModule = link.module.image.name;
    this.enter(thread, link, pc, frame);
    this.threads.set(thread.id, thread);
    this.scheduler.makeReady(thread);
  }

  private runTurn(thread: DisThread): void {
    const { stack } = thread;
    // It was killed while it waited for its turn.
    if (stack.length === 0) return;
    this.thread = thread;
    for (let caught = 0; caught < EXCEPTIONS_PER_TURN; caught++) {
      this.stopping = 0;
      thread.unfinished?.proceed();
      while (!this.stopping && stack.length > 0) {
        const top = stack[stack.length - 1];
        top.link.module.code.resume(top);
      }
      if (this.exception === DIS_NIL) break;
      if (!this.handleException()) return;
    }
    if (stack.length === 0) this.finish(thread, '');
    else if (thread.withdraw === undefined) this.scheduler.makeReady(thread);
  }

  /** Returns whether the thread lives on. */
  private handleException(): boolean {
    const { exception, thread } = this;
    this.exception = DIS_NIL;
    const isCaught = catchDisException(this, exception);
    const text = isCaught ? '' : this.strings.textOf(nameOfDisException(this, exception));
    this.heap.release(exception);
    if (isCaught) return true;
    if (text !== '' && (thread === this.main || !text.startsWith('fail:'))) {
      this.fail(`[${thread.moduleName}] Broken: "${text}"`);
      this.hasMainFailed = thread === this.main;
    }
    this.finish(thread, text);
    return false;
  }

  private finish(thread: DisThread, reason: string): void {
    const report = `${thread.id} "${thread.moduleName}":${reason}`;
    thread.withdraw?.();
    thread.unfinished?.abandon();
    while (thread.stack.length > 0) this.popActivation(thread);
    thread.environment.descriptors.leave();
    this.threads.delete(thread.id);
    for (const watcher of thread.parent?.watchers ?? []) watcher(thread, report);
  }

  private fail(message: string): void {
    writeText(this.system.stderr, `${message}\n`);
    this.status = 1;
  }
}
