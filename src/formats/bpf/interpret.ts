// The reference interpreter, to be read beside RFC 9669. A register is an unsigned BigInt, and every access is checked.

import type { BpfHost } from '../../../runtime/bpf/host/api.ts';
import { BPF_LINK_HEADER_SIZE } from '../../../runtime/bpf/input.ts';
import { BpfRuntime } from '../../../runtime/bpf/instance.ts';
import { BPF_FRAME_SIZE, BPF_LAST_FRAME, BPF_STACK_TAG } from '../../../runtime/bpf/layout.ts';
import type { BpfCallback, BpfEngine, BpfEntry } from '../../../runtime/bpf/machine.ts';
import { burnFuel, createTank, type FuelTank } from '../../../runtime/fuel.ts';
import { exposeMemory } from '../../../runtime/js-api/memory.ts';
import { createMemory, PAGE_SIZE } from '../../../runtime/memory.ts';
import type { Executable } from '../format.ts';
import { type Arithmetic, type FormOf, FRAME_POINTER, type Test, type Width } from './instructions.ts';
import { LINK_HEADER, NETWORK_HEADER } from './linux/packet-loads.ts';
import { type BpfModule, indexOfLink, type Step } from './module.ts';

const { asIntN, asUintN } = BigInt;

/** The operands are unsigned numbers of the width. The result may be any integer, to be cut to it. */
function calculate(operation: Arithmetic, width: Width, dst: bigint, src: bigint): bigint {
  switch (operation) {
    case 'add':
      return dst + src;
    case 'sub':
      return dst - src;
    case 'mul':
      return dst * src;
    case 'div':
      return src === 0n ? 0n : dst / src;
    case 'sdiv':
      return src === 0n ? 0n : asIntN(width, dst) / asIntN(width, src);
    case 'mod':
      return src === 0n ? dst : dst % src;
    case 'smod':
      return src === 0n ? dst : asIntN(width, dst) % asIntN(width, src);
    case 'or':
      return dst | src;
    case 'and':
      return dst & src;
    case 'xor':
      return dst ^ src;
    case 'lsh':
      return dst << (src & BigInt(width - 1));
    case 'rsh':
      return dst >> (src & BigInt(width - 1));
    case 'arsh':
      return asIntN(width, dst) >> (src & BigInt(width - 1));
    case 'neg':
      return -dst;
    case 'mov':
      return src;
  }
}

function holds(test: Test, width: Width, dst: bigint, src: bigint): boolean {
  switch (test) {
    case 'eq':
      return dst === src;
    case 'ne':
      return dst !== src;
    case 'set':
      return (dst & src) !== 0n;
    case 'gt':
      return dst > src;
    case 'ge':
      return dst >= src;
    case 'lt':
      return dst < src;
    case 'le':
      return dst <= src;
    case 'sgt':
      return asIntN(width, dst) > asIntN(width, src);
    case 'sge':
      return asIntN(width, dst) >= asIntN(width, src);
    case 'slt':
      return asIntN(width, dst) < asIntN(width, src);
    case 'sle':
      return asIntN(width, dst) <= asIntN(width, src);
  }
}

function reverseBytes(value: bigint, bits: number): bigint {
  let reversed = 0n;
  for (let shift = 0n; shift < bits; shift += 8n) reversed = (reversed << 8n) | ((value >> shift) & 0xffn);
  return reversed;
}

function cut(width: Width, value: bigint): bigint {
  return width === 32 ? asUintN(32, value) : asUintN(64, value);
}

class Interpreter implements BpfEngine {
  readonly memory: BpfEngine['memory'];
  readonly runtime: BpfRuntime;
  private readonly code: BpfModule['code'];
  private readonly littleEndian: boolean;
  private readonly tank: FuelTank | undefined;

  constructor({ description, code }: BpfModule, host: BpfHost, fuel: number | undefined) {
    this.tank = createTank(fuel);
    this.code = code;
    this.littleEndian = description.littleEndian;
    this.memory = exposeMemory(createMemory(Math.ceil(description.heap / PAGE_SIZE))) as BpfEngine['memory'];
    this.runtime = new BpfRuntime(description, host, this);
  }

  entry(index: number): BpfEntry {
    return (frame, r1, r2) => {
      const args = [BigInt(r1), BigInt(r2), 0n, 0n, 0n];
      this.runtime.machine.setRegister(0, this.execute(this.code[index], args, frame));
    };
  }

  callback(index: number): BpfCallback {
    return (frame) => {
      const { machine } = this.runtime;
      const args = [1, 2, 3, 4, 5].map((register) => machine.register(register));
      machine.setRegister(0, this.execute(this.code[index], args, frame));
    };
  }

  /** A function starts with zeros in its frame and in every register but its arguments and r10. */
  private execute(code: readonly Step[], args: readonly bigint[], frame: number): bigint {
    const r = [0n, ...args, 0n, 0n, 0n, 0n, 0n];
    r[FRAME_POINTER] = (BigInt(BPF_STACK_TAG + frame) << 32n) | BigInt(frame);
    this.runtime.machine.space.clear(frame - BPF_FRAME_SIZE, BPF_FRAME_SIZE);
    for (let pc = 0, previous = 0; ; ) {
      // On entry, and after a jump back.
      if (pc <= previous) burnFuel(this.tank);
      previous = pc;
      const step = code[pc++];
      const { form, dst, src, link } = step;
      const operand = form.usesSource ? r[src] : BigInt(step.imm);
      switch (form.kind) {
        case 'arithmetic':
          r[dst] = cut(
            form.width,
            calculate(form.operation, form.width, cut(form.width, r[dst]), cut(form.width, operand)),
          );
          break;
        case 'extend':
          r[dst] = cut(form.width, asIntN(form.from, operand));
          break;
        case 'swap':
          r[dst] =
            form.order === (this.littleEndian ? 'le' : 'be')
              ? asUintN(form.bits, r[dst])
              : reverseBytes(r[dst], form.bits);
          break;
        case 'immediate':
          r[dst] =
            link.kind === 'constant'
              ? cut(64, link.value)
              : BigInt(this.runtime.externAddress(indexOfLink(step), step.place));
          break;
        case 'load': {
          const value = this.read(this.locate(r[src], step, form.size, false, frame), form.size, this.littleEndian);
          r[dst] = form.signed ? cut(64, asIntN(form.size * 8, value)) : value;
          break;
        }
        case 'store':
          this.write(this.locate(r[dst], step, form.size, true, frame), form.size, operand);
          break;
        case 'atomic':
          this.atomic(r, step, form, frame);
          break;
        case 'packet': {
          const value = this.readPacket((step.imm + Number(form.usesSource ? asIntN(32, operand) : 0n)) | 0, form.size);
          if (value === undefined) return 0n;
          r[0] = value;
          r.fill(0n, 1, 6);
          break;
        }
        case 'jump':
          pc = indexOfLink(step);
          break;
        case 'branch':
          if (holds(form.test, form.width, cut(form.width, r[dst]), cut(form.width, operand))) pc = indexOfLink(step);
          break;
        case 'call':
          if (link.kind === 'function') r[0] = this.callLocal(r, step, frame);
          else if (this.callHelper(r, step, frame)) return r[0];
          r.fill(0n, 1, 6);
          break;
        case 'exit':
          return r[0];
      }
    }
  }

  private callLocal(r: readonly bigint[], step: Step, frame: number): bigint {
    if (frame === BPF_LAST_FRAME) this.runtime.machine.faultTooDeep(step.place);
    return this.execute(this.code[indexOfLink(step)], r.slice(1, 6), frame + BPF_FRAME_SIZE);
  }

  /** True after a tail call, which does not come back. */
  private callHelper(r: bigint[], { link, dst, place }: Step, frame: number): boolean {
    const { machine, helpers } = this.runtime;
    for (let register = 1; register <= 5; register++) machine.setRegister(register, r[register]);
    const hasLeft =
      link.kind === 'helper' ? helpers.call(link.index, frame, place) : helpers.callNumbered(r[dst], frame, place);
    r[0] = machine.register(0);
    return hasLeft;
  }

  private atomic(r: bigint[], step: Step, { operation, size, fetches }: FormOf<'atomic'>, frame: number): void {
    const address = this.locate(r[step.dst], step, size, true, frame);
    const old = this.read(address, size, this.littleEndian);
    if (operation === 'cmpxchg') {
      if (old === asUintN(size * 8, r[0])) this.write(address, size, r[step.src]);
      r[0] = old;
      return;
    }
    this.write(address, size, calculate(operation === 'xchg' ? 'mov' : operation, 64, old, r[step.src]));
    if (fetches) r[step.src] = old;
  }

  private readPacket(offset: number, size: number): bigint | undefined {
    const { input } = this.runtime.machine;
    let at = offset;
    if (offset < 0)
      at = offset >= NETWORK_HEADER ? offset - NETWORK_HEADER + BPF_LINK_HEADER_SIZE : offset - LINK_HEADER;
    return at < 0 || at + size > input.length ? undefined : this.read(input.start + at, size, false);
  }

  /** Checks an access, and gives its place in linear memory. */
  private locate(base: bigint, { offset, place }: Step, size: number, writes: boolean, frame: number): number {
    const address = base + BigInt(offset);
    const low = Number(asIntN(32, address));
    this.runtime.machine.checkAccess(low, Number(asIntN(32, address >> 32n)), size, writes, frame, place);
    return low;
  }

  private read(address: number, size: number, littleEndian: boolean): bigint {
    const { view } = this.runtime.machine.space;
    if (size === 8) return view.getBigUint64(address, littleEndian);
    if (size === 4) return BigInt(view.getUint32(address, littleEndian));
    return BigInt(size === 2 ? view.getUint16(address, littleEndian) : view.getUint8(address));
  }

  private write(address: number, size: number, value: bigint): void {
    const { view } = this.runtime.machine.space;
    const word = Number(asUintN(32, value));
    if (size === 8) view.setBigUint64(address, value, this.littleEndian);
    else if (size === 4) view.setUint32(address, word, this.littleEndian);
    else if (size === 2) view.setUint16(address, word, this.littleEndian);
    else view.setUint8(address, word);
  }
}

export function interpret(module: BpfModule, fuel?: number): Executable {
  return { instantiate: (host = {}) => new Interpreter(module, host, fuel).runtime.instance };
}
