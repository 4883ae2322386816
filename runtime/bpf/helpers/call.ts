import { BPF_PACKET_CONTEXTS } from '../contexts.ts';
import type { BpfHelperDescription } from '../description.ts';
import type { BpfInput } from '../input.ts';
import { BPF_FIRST_MAP_HANDLE } from '../layout.ts';
import type { BpfMachine } from '../machine.ts';
import type { BpfMapState } from '../maps/index.ts';

/** Gives r0, or `undefined` if the calling function must return with r0 as it now is. */
export type BpfBuiltIn = (call: BpfCall) => number | bigint | undefined;

/** One call of a helper. Arguments are named by register, and must be read before any callback runs. */
export class BpfCall {
  readonly machine: BpfMachine;
  readonly helper: BpfHelperDescription;
  readonly frame: number;
  readonly place: number;

  constructor(machine: BpfMachine, helper: BpfHelperDescription, frame: number, place: number) {
    this.machine = machine;
    this.helper = helper;
    this.frame = frame;
    this.place = place;
  }

  i32(register: number): number {
    return this.machine.low(register);
  }

  u32(register: number): number {
    return this.machine.low(register) >>> 0;
  }

  /** Rounded if it is huge, which does no harm to a size or to flags that must be small. */
  u64(register: number): number {
    return (this.machine.high(register) >>> 0) * 2 ** 32 + this.u32(register);
  }

  /** The linear address of `size` bytes that the helper will read. */
  source(register: number, size: number): number {
    return this.checked(register, size, false);
  }

  target(register: number, size: number): number {
    return this.checked(register, size, true);
  }

  /** The packet, for a helper that takes its context in r1. */
  packet(kind: 'xdp' | 'skb'): BpfInput {
    const { input } = this.machine;
    const context = BPF_PACKET_CONTEXTS[kind];
    const isPassed = input.context === context && this.u64(1) === context.region.start;
    return isPassed ? input : this.fault(`r1 is not the program's ${context.region.name}`);
  }

  mapIfAny(register: number): BpfMapState | undefined {
    const { machine } = this;
    return machine.high(register) === 0 ? machine.maps[machine.low(register) - BPF_FIRST_MAP_HANDLE] : undefined;
  }

  map<State extends BpfMapState>(register: number, wanted: abstract new (...args: never[]) => State): State {
    const map = this.mapIfAny(register) ?? this.fault(`r${register} is not a map`);
    if (map instanceof wanted) return map;
    const { name, type } = map.description;
    this.fault(`the map ${JSON.stringify(name)} has the type ${type}, which is not supported here`);
  }

  fault(reason: string): never {
    this.machine.fault(this.place, `${this.helper.name}: ${reason}`);
  }

  private checked(register: number, size: number, writes: boolean): number {
    if (size === 0) return 0;
    const { space } = this.machine;
    const low = this.machine.low(register);
    const high = this.machine.high(register);
    if (!space.permits(low, high, size, writes, this.frame))
      this.fault(space.explain(low, high, size, writes, this.frame));
    return low;
  }
}
