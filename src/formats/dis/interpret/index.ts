// The reference interpreter: the instructions for control, objects and threads, and the loop that runs them all.

import { callDisBuiltin } from '../../../../runtime/dis/builtins/builtin.ts';
import { DIS_FAULT } from '../../../../runtime/dis/faults.ts';
import type { DisMachine } from '../../../../runtime/dis/machine.ts';
import { DIS_LIST, DIS_NIL, DIS_TYPE, DIS_TYPES_PER_DESCRIPTOR } from '../../../../runtime/dis/memory/layout.ts';
import type { CodeUnit, ModuleCode } from '../../../../runtime/dis/modules.ts';
import { parseDisBig } from '../../../../runtime/dis/numbers.ts';
import { type Activation, removeFromList } from '../../../../runtime/dis/threads.ts';
import { burnFuel, createTank } from '../../../../runtime/fuel.ts';
import { bundledOf, type DisFile, type Instruction } from '../module.ts';
import { type Mnemonic, type Uses, usesOf } from '../opcodes.ts';
import { ScalarInstructions } from './scalars.ts';

/** What an instruction costs of a thread's turn, which then lasts 2,000 of them. */
const FUEL_PER_INSTRUCTION = 10;

class Interpreter extends ScalarInstructions implements ModuleCode {
  private readonly code: readonly Instruction[];
  private readonly uses: readonly Uses[];

  constructor(machine: DisMachine, code: readonly Instruction[]) {
    super(machine);
    this.code = code;
    this.uses = code.map(({ op }) => usesOf(op));
  }

  resume(activation: Activation): void {
    const { machine, code } = this;
    const { scheduler } = machine;
    const { stack } = machine.thread;
    this.top = activation;
    let previous = activation.pc;
    while (!machine.stopping && stack[stack.length - 1] === activation) {
      // On entry, and after a jump back.
      if (activation.pc <= previous) burnFuel(machine.tank);
      previous = activation.pc;
      const instruction = code[activation.pc];
      const uses = this.uses[activation.pc++];
      if (instruction === undefined) {
        machine.raise(DIS_FAULT.badJump);
        return;
      }
      const s = this.addressOf(instruction.s, uses[0], 0);
      const m = this.addressOf(instruction.m, uses[1], 1);
      const d = this.addressOf(instruction.d, uses[2], 2);
      if (!machine.stopping) this.execute(instruction.op, s, m, d);
      if (scheduler.contended) scheduler.fuel -= FUEL_PER_INSTRUCTION;
      if (scheduler.fuel < 0) machine.stopping = 1;
    }
  }

  private execute(op: Mnemonic, s: number, m: number, d: number): void {
    const { machine, heap, top } = this;
    const { strings, arrays, channels, modules } = machine;
    switch (op) {
      // Control
      case 'nop':
      case 'runt':
      case 'eclr':
        break;
      case 'jmp':
        this.jump(this.word(d));
        break;
      case 'goto':
        this.jump(this.word(d + 4 * this.word(s)));
        break;
      case 'case':
        this.jump(this.selectCase(this.word(s), this.word(d), d + 4, 4, (at) => this.word(at)));
        break;
      case 'casel':
        this.jump(this.selectCase(this.big(s), this.word(d), d + 8, 8, (at) => this.big(at)));
        break;
      case 'casec':
        this.jump(strings.selectCase(this.word(s), d));
        break;
      case 'raise':
        machine.raiseValue(this.word(s));
        break;
      case 'exit':
        machine.exit();
        break;

      // Calls, threads and modules
      case 'frame':
        this.setFrame(d, heap.createFrame(this.type(s)));
        break;
      case 'mframe':
        this.setFrame(d, modules.createFrame(this.word(s), this.word(m)));
        break;
      case 'call':
        machine.enter(machine.thread, top.link, this.word(d), this.takeFrame(s));
        break;
      case 'mcall':
        this.callModule(this.word(d), this.word(m), this.takeFrame(s));
        break;
      case 'ret':
        machine.popActivation(machine.thread);
        break;
      case 'spawn':
        machine.spawn(top.link, this.word(d), this.takeFrame(s));
        break;
      case 'mspawn':
        machine.spawnInModule(this.word(d), this.word(m), this.takeFrame(s));
        break;
      case 'load':
        this.setNew(d, modules.load(this.word(s), top.link, this.word(m)));
        break;
      case 'self':
        heap.assign(d, top.link.handle);
        break;

      // Objects
      case 'movp':
        heap.assign(d, this.word(s));
        break;
      case 'movm':
        heap.copyBytes(d, s, this.word(m));
        break;
      case 'movmp':
        heap.copyStructures(d, s, this.type(m), 1);
        break;
      case 'new':
      case 'newz':
        this.setNew(d, heap.create(this.type(s)));
        break;
      case 'mnewz':
        this.setNew(d, modules.createObject(this.word(s), this.word(m)));
        break;
      case 'tcmp':
        machine.checkSameType(this.word(s), this.word(d));
        break;

      // Arrays
      case 'newa':
      case 'newaz':
        this.setNew(d, arrays.create(this.word(s), this.type(m)));
        break;
      case 'lena':
        this.setWord(d, arrays.lengthOf(this.word(s)));
        break;
      case 'indx':
      case 'indb':
      case 'indw':
      case 'indf':
      case 'indl':
        if (this.word(d) >>> 0 >= arrays.lengthOf(this.word(s))) machine.raise(DIS_FAULT.bounds);
        else this.setWord(m, arrays.addressOf(this.word(s), this.word(d)));
        break;
      case 'slicea':
        this.setWord(d, arrays.slice(this.word(d), this.word(s), this.word(m)));
        break;
      case 'slicela':
        arrays.copyInto(this.word(d), this.word(m), this.word(s));
        break;

      // Lists
      case 'consb':
        this.prepend(d, s, 1, DIS_TYPE.plainList);
        break;
      case 'consw':
        this.prepend(d, s, 4, DIS_TYPE.plainList);
        break;
      case 'consl':
      case 'consf':
        this.prepend(d, s, 8, DIS_TYPE.plainList);
        break;
      case 'consm':
        this.prepend(d, s, this.word(m), DIS_TYPE.plainList);
        break;
      case 'consp':
        heap.retain(this.word(s));
        this.prepend(d, s, 4, DIS_TYPE.pointerList);
        break;
      case 'consmp':
        heap.retainPointers(s, this.type(m), 1);
        this.prepend(d, s, heap.types[this.type(m)].size, this.type(m) + 1);
        break;
      case 'headb':
        this.moveFromCell('movb', this.follow(s) + DIS_LIST.head, m, d);
        break;
      case 'headw':
        this.moveFromCell('movw', this.follow(s) + DIS_LIST.head, m, d);
        break;
      case 'headl':
        this.moveFromCell('movl', this.follow(s) + DIS_LIST.head, m, d);
        break;
      case 'headf':
        this.moveFromCell('movf', this.follow(s) + DIS_LIST.head, m, d);
        break;
      case 'headm':
        this.moveFromCell('movm', this.follow(s) + DIS_LIST.head, m, d);
        break;
      case 'headp':
        this.moveFromCell('movp', this.follow(s) + DIS_LIST.head, m, d);
        break;
      case 'headmp':
        this.moveFromCell('movmp', this.follow(s) + DIS_LIST.head, m, d);
        break;
      case 'tail':
        this.moveFromCell('movp', this.follow(s) + DIS_LIST.tail, m, d);
        break;
      case 'lenl':
        this.setWord(d, arrays.listLength(this.word(s)));
        break;

      // Strings
      case 'lenc':
        this.setWord(d, strings.lengthOf(this.word(s)));
        break;
      case 'indc':
        if (this.word(s) === DIS_NIL) machine.raise(DIS_FAULT.nil);
        else if (this.word(m) >>> 0 >= strings.lengthOf(this.word(s))) machine.raise(DIS_FAULT.bounds);
        else this.setWord(d, strings.runeAt(this.word(s), this.word(m)));
        break;
      case 'insc':
        this.setWord(d, strings.withRune(this.word(d), this.word(m), this.word(s)));
        break;
      case 'addc':
        if (m === d) this.setWord(d, strings.append(this.word(d), this.word(s)));
        else this.setNew(d, strings.concatenate(this.word(m), this.word(s)));
        break;
      case 'slicec':
        this.setWord(d, strings.slice(this.word(d), this.word(s), this.word(m)));
        break;
      case 'cvtca':
        this.setNew(d, strings.encode(this.word(s)));
        break;
      case 'cvtac':
        this.setNew(d, strings.decode(this.word(s)));
        break;
      case 'cvtwc':
        this.setNew(d, strings.fromWord(this.word(s)));
        break;
      case 'cvtlc':
        this.setNew(d, strings.fromText(String(this.big(s))));
        break;
      case 'cvtfc':
        this.setNew(d, strings.fromReal(this.real(s)));
        break;
      case 'cvtcw':
        this.setWord(d, strings.toWord(this.word(s)));
        break;
      case 'cvtcl':
        this.setBig(d, parseDisBig(strings.textOf(this.word(s))));
        break;
      case 'cvtcf':
        this.setReal(d, strings.toReal(this.word(s)));
        break;

      // Channels
      case 'newcb':
        this.createChannel(DIS_TYPE.byte, m, d);
        break;
      case 'newcw':
        this.createChannel(DIS_TYPE.word, m, d);
        break;
      case 'newcl':
      case 'newcf':
        this.createChannel(DIS_TYPE.big, m, d);
        break;
      case 'newcp':
        this.createChannel(DIS_TYPE.pointer, m, d);
        break;
      case 'newcm':
        this.createChannel(channels.plainType(this.word(s)), m, d);
        break;
      case 'newcmp':
        this.createChannel(this.type(s), m, d);
        break;
      case 'send':
        channels.send(this.word(d), s);
        break;
      case 'recv':
        channels.receive(this.word(s), d);
        break;
      case 'alt':
      case 'nbalt':
        channels.alternate(s, d, Number(op === 'alt'));
        break;

      default:
        this.executeScalar(op, s, m, d);
    }
  }

  private jump(pc: number): void {
    this.top.pc = pc;
  }

  /** Each entry is a lowest value, a value past the highest, and a pc. They are sorted, and the default pc follows. */
  private selectCase<Key>(key: Key, count: number, entries: number, size: number, read: (at: number) => Key): number {
    for (let low = 0, high = count; low < high; ) {
      const middle = (low + high) >> 1;
      const entry = entries + 3 * size * middle;
      if (key < read(entry)) high = middle;
      else if (key >= read(entry + size)) low = middle + 1;
      else return this.word(entry + 2 * size);
    }
    return this.word(entries + 3 * size * count);
  }

  private type(operand: number): number {
    return this.top.link.module.firstType + DIS_TYPES_PER_DESCRIPTOR * this.word(operand);
  }

  /** Stores a new reference, unless making it raised. */
  private setNew(address: number, pointer: number): void {
    if (!this.machine.stopping) this.heap.replace(address, pointer);
  }

  private setFrame(address: number, frame: number): void {
    if (this.machine.stopping) return;
    this.top.pending.push(frame);
    this.setWord(address, frame);
  }

  private takeFrame(address: number): number {
    removeFromList(this.top.pending, this.word(address));
    return this.word(address);
  }

  private callModule(handle: number, index: number, frame: number): void {
    const { machine } = this;
    const callee = machine.modules.calleeOf(handle, index);
    if (callee === undefined) this.heap.destroyFrame(frame, 0);
    else if (callee.builtin) callDisBuiltin(machine, callee.builtin, frame);
    else machine.enter(machine.thread, machine.modules.linkOf(handle), callee.pc, frame);
  }

  private prepend(list: number, value: number, size: number, cellType: number): void {
    const cell = this.machine.arrays.prepend(this.word(list), size, cellType);
    this.heap.copyBytes(cell + DIS_LIST.head, value, size);
    this.setWord(list, cell);
  }

  private moveFromCell(move: Mnemonic, s: number, m: number, d: number): void {
    if (!this.machine.stopping) this.execute(move, s, m, d);
  }

  /** `capacity` is 0 where the operand is absent. */
  private createChannel(elementType: number, capacity: number, d: number): void {
    this.setNew(d, this.machine.channels.create(elementType, capacity === 0 ? 0 : this.word(capacity)));
  }
}

export function interpretedUnit(files: readonly DisFile[], fuel?: number): CodeUnit {
  return {
    modules: files.map(bundledOf),
    bind(machine) {
      machine.tank ??= createTank(fuel);
      return files.map(({ module }) => new Interpreter(machine, module.code));
    },
  };
}
