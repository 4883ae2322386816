// How each instruction changes what is known, and what it means for the frame.

import { BPF_PACKET_CONTEXTS } from '../../../../runtime/bpf/contexts.ts';
import type { BpfBuffer, BpfDescription, BpfMapDescription } from '../../../../runtime/bpf/description.ts';
import { BPF_MAP_LOOKUP } from '../../../../runtime/bpf/helpers/index.ts';
import { BPF_FIRST_MAP_HANDLE, BPF_FRAME_SIZE, BPF_LOWEST_ADDRESS } from '../../../../runtime/bpf/layout.ts';
import { type FormOf, resultRegister } from '../instructions.ts';
import { movesPacket } from '../linux/helpers.ts';
import { holdsValues } from '../linux/types.ts';
import type { Step } from '../module.ts';
import { applyArithmetic } from './arithmetic.ts';
import { operandsOf } from './branches.ts';
import {
  ADDRESSES,
  ADDRESSES_OR_NULL,
  derived,
  type Fact,
  frameOffsetOf,
  INPUT_END,
  INPUT_START,
  mayReachFrame,
  numberIn,
  OBSCURE,
  pointerInto,
  staysWithin,
  UNKNOWN,
  valuesOf,
  ZERO,
} from './facts.ts';
import {
  ANY,
  constantOf,
  exactly,
  isWithin,
  MODEST,
  restrict,
  signExtend,
  signedBits,
  subtract,
  truncate,
  unsignedBits,
} from './range.ts';
import { ARGUMENT_REGISTERS, STACK_SLOT_SIZE, STACK_SLOTS, type State, slotAt } from './state.ts';

/** A helper's buffer of up to this many slots is copied to memory for the call. A longer one stays there. */
const MAX_SPILLED_SLOTS = 8;

/** The slots of the frame that an access may touch. */
function slotsReached({ base, offset }: Fact, displacement: number, size: number): number[] {
  if (base.kind !== 'frame') return [];
  const first = slotAt(Math.max(Number(offset.min) + displacement, -BPF_FRAME_SIZE));
  const last = slotAt(Math.min(Number(offset.max) + displacement + size, 0) - 1);
  return Array.from({ length: Math.max(last - first + 1, 0) }, (_, index) => first + index);
}

/** The slot that an access covers exactly, if any. */
function wholeSlot(pointer: Fact, displacement: number, size: number): number | undefined {
  const offset = (frameOffsetOf(pointer) ?? Number.NaN) + displacement;
  const isWhole = size === STACK_SLOT_SIZE && offset % STACK_SLOT_SIZE === 0 && offset >= -BPF_FRAME_SIZE && offset < 0;
  return isWhole ? slotAt(offset) : undefined;
}

function contextField({ base, offset }: Fact, displacement: number): Fact | undefined {
  const context = Object.values(BPF_PACKET_CONTEXTS).find(
    ({ region }) => base.kind === 'region' && base.region === region,
  );
  if (context === undefined || constantOf(offset) === undefined) return undefined;
  const field = Number(offset.min) + displacement;
  if (field === context.data) return INPUT_START;
  return field === context.dataEnd ? INPUT_END : undefined;
}

export class Transfer {
  /**
   * Whether the frame's address gets somewhere that the analysis does not follow. All of it is then in memory, and any
   * call or store through an unknown pointer may change it. Facts that were found before this was set do not hold.
   */
  frameEscapes = false;
  /** The slots that must be in memory even if the frame does not escape. */
  readonly isInMemory: boolean[] = new Array(STACK_SLOTS).fill(false);
  private readonly description: BpfDescription;
  private readonly packetsMove: boolean;

  constructor(description: BpfDescription, packetsMove: boolean) {
    this.description = description;
    this.packetsMove = packetsMove;
  }

  apply(state: State, step: Step): void {
    const { form, dst, src, link } = step;
    const { registers } = state;
    switch (form.kind) {
      case 'arithmetic':
        applyArithmetic(state, step, form);
        break;
      case 'extend':
        registers[dst] = derived(truncate(signExtend(valuesOf(registers[src]), form.from), form.width), registers[src]);
        break;
      case 'swap':
        registers[dst] = derived(unsignedBits(form.bits), registers[dst]);
        break;
      case 'immediate':
        if (link.kind !== 'constant') registers[dst] = numberIn(ADDRESSES_OR_NULL);
        else if (link.region === undefined) registers[dst] = numberIn(exactly(link.value));
        else registers[dst] = pointerInto(link.region, BigInt.asIntN(64, link.value - BigInt(link.region.start)));
        break;
      case 'load':
        registers[dst] = this.load(state, src, step.offset, form);
        break;
      case 'store':
        this.store(state, dst, step.offset, form.size, operandsOf(state, step)[1]);
        break;
      case 'atomic': {
        const old = this.load(state, dst, step.offset, { size: form.size, signed: false });
        this.store(state, dst, step.offset, form.size, derived(ANY, old, registers[src]));
        const result = resultRegister(step);
        if (result !== undefined) registers[result] = old;
        break;
      }
      case 'packet':
        state.setResultOfCall(numberIn(unsignedBits(form.size * 8)));
        break;
      case 'call':
        state.setResultOfCall(this.call(state, step));
        break;
    }
  }

  /** The map that r1 names, if that is known. */
  mapArgument(state: State): BpfMapDescription | undefined {
    const handle = constantOf(valuesOf(state.registers[1]));
    return handle === undefined ? undefined : this.description.maps[Number(handle) - BPF_FIRST_MAP_HANDLE];
  }

  /** The slots that a helper may reach through one of its arguments. */
  slotsOfBuffer(state: State, { pointer, size }: BpfBuffer): number[] {
    const longest =
      typeof size === 'number'
        ? Number(truncate(valuesOf(state.registers[size]), 32).max)
        : (this.mapArgument(state)?.[size].size ?? this.longestOfAnyMap(size));
    return slotsReached(state.registers[pointer], 0, longest);
  }

  /** Whether the input may have other bounds after a call. */
  mayMovePacket({ link }: Step): boolean {
    const helper = link.kind === 'helper' ? this.description.helpers[link.index] : undefined;
    return this.packetsMove && (!helper?.signature || movesPacket(helper.name));
  }

  private longestOfAnyMap(part: 'key' | 'value'): number {
    return this.description.maps.reduce((longest, map) => Math.max(longest, map[part].size), 0);
  }

  private load(
    state: State,
    register: number,
    displacement: number,
    { size, signed }: Pick<FormOf<'load'>, 'size' | 'signed'>,
  ): Fact {
    const pointer = state.registers[register];
    const slots = this.access(state, register, displacement, size);
    const whole = wholeSlot(pointer, displacement, size);
    if (whole !== undefined) return state.slots[whole];
    const field = size === 4 ? contextField(pointer, displacement) : undefined;
    return field ?? derived((signed ? signedBits : unsignedBits)(size * 8), ...slots.map((slot) => state.slots[slot]));
  }

  private store(state: State, register: number, displacement: number, size: number, stored: Fact): void {
    const pointer = state.registers[register];
    const slots = this.access(state, register, displacement, size);
    for (const slot of slots) state.slots[slot] = derived(ANY, state.slots[slot], stored);
    const whole = wholeSlot(pointer, displacement, size);
    if (whole !== undefined) state.slots[whole] = stored;
    if (pointer.base.kind === 'frame') return;
    this.letOut(stored);
    const isUnknown = pointer.base.kind === 'callerFrame' || !isWithin(valuesOf(pointer), MODEST);
    if (this.frameEscapes && isUnknown) state.slots.fill(UNKNOWN);
  }

  /** Notes an access, learns from its success, and gives the slots that it may touch. */
  private access(state: State, register: number, displacement: number, size: number): number[] {
    const pointer = state.registers[register];
    if (pointer === OBSCURE) this.frameEscapes = true;
    const slots = slotsReached(pointer, displacement, size);
    if (frameOffsetOf(pointer) === undefined) for (const slot of slots) this.isInMemory[slot] = true;
    learnFromAccess(state, register, displacement);
    return slots;
  }

  private letOut(fact: Fact): void {
    if (mayReachFrame(fact)) this.frameEscapes = true;
  }

  private call(state: State, step: Step): Fact {
    const helper = step.link.kind === 'helper' ? this.description.helpers[step.link.index] : undefined;
    const { arity, buffers } = helper?.signature ?? { arity: ARGUMENT_REGISTERS.length, buffers: [] };
    for (const register of ARGUMENT_REGISTERS.slice(0, arity)) {
      const argument = state.registers[register];
      if (argument === OBSCURE || !buffers.some(({ pointer }) => pointer === register)) this.letOut(argument);
    }
    for (const buffer of buffers) this.passBuffer(state, buffer);
    if (this.frameEscapes) state.slots.fill(UNKNOWN);
    const map = helper?.number === BPF_MAP_LOOKUP ? this.mapArgument(state) : undefined;
    if (this.mayMovePacket(step)) state.forgetInput();
    if (map === undefined || !holdsValues(map.kind)) return UNKNOWN;
    return { base: { kind: 'value', size: map.value.size, nullable: true }, offset: ZERO.offset };
  }

  private passBuffer(state: State, buffer: BpfBuffer): void {
    const slots = this.slotsOfBuffer(state, buffer);
    for (const slot of slots) {
      this.letOut(state.slots[slot]);
      if (buffer.written) state.slots[slot] = UNKNOWN;
      if (buffer.written || slots.length > MAX_SPILLED_SLOTS) this.isInMemory[slot] = true;
    }
  }
}

/** Whether an access through what a lookup gave would be sure to fault if that was zero. */
export function faultsIfNull(pointer: Fact, displacement: number): boolean {
  return pointer.offset.min >= 0n && staysWithin(pointer, Math.max(displacement, 0), 1, 0, BPF_LOWEST_ADDRESS);
}

/** A pointer that was used without a fault is a real address. That bounds the pointers that a loop steps along. */
function learnFromAccess(state: State, register: number, displacement: number): void {
  const pointer = state.registers[register];
  const { base, offset } = pointer;
  if (base.kind === 'value' && base.nullable && faultsIfNull(pointer, displacement)) {
    state.registers[register] = { ...pointer, base: { ...base, nullable: false } };
  } else if (isWithin(valuesOf(pointer), MODEST)) {
    const { min, max } = subtract(ADDRESSES, valuesOf({ base, offset: exactly(BigInt(displacement)) }));
    if (offset.min < min || offset.max > max) state.learn(register, restrict(offset, min, max) ?? offset);
  }
}
