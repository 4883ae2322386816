// Decides who answers each helper call: the host, the runtime, or nobody.

import type { BpfHelperDescription } from '../description.ts';
import type { BpfHelper } from '../host/api.ts';
import type { BpfMachine } from '../machine.ts';
import { BpfTable } from '../maps/table.ts';
import { type BpfBuiltIn, BpfCall } from './call.ts';
import { BPF_CHECKSUM_HELPERS } from './checksum-helpers.ts';
import { BPF_CONTROL_HELPERS, BPF_ITERATOR_FUNCTIONS } from './control-helpers.ts';
import { BPF_HEADER_HELPERS } from './header-helpers.ts';
import { BPF_MAP_HELPERS } from './map-helpers.ts';
import { BPF_PACKET_HELPERS } from './packet-helpers.ts';
import { BPF_SYSTEM_HELPERS } from './system-helpers.ts';
import { BPF_TEXT_HELPERS } from './text-helpers.ts';

type HostHelpers = Readonly<Record<string, BpfHelper>>;

const BUILT_IN: Readonly<Record<string, BpfBuiltIn>> = {
  ...BPF_MAP_HELPERS,
  ...BPF_PACKET_HELPERS,
  ...BPF_HEADER_HELPERS,
  ...BPF_CHECKSUM_HELPERS,
  ...BPF_CONTROL_HELPERS,
  ...BPF_SYSTEM_HELPERS,
  ...BPF_TEXT_HELPERS,
};

export const BPF_MAP_LOOKUP = 1;

export function findBpfHostHelper(
  supplied: HostHelpers,
  { name, number }: BpfHelperDescription,
): BpfHelper | undefined {
  const keys = number === null ? [name] : [name, `bpf_${name}`, String(number)];
  const key = keys.find((candidate) => Object.keys(supplied).includes(candidate));
  return key === undefined ? undefined : supplied[key];
}

function failUnsupplied(call: BpfCall): never {
  const { name, number } = call.helper;
  const numbered = number === null || name === `${number}` ? '' : ` (number ${number})`;
  call.machine.fault(call.place, `nobody supplied the helper ${name}${numbered}`);
}

/** Compiled code does not check accesses within the value that a lookup gives, so it must be there for good. */
function checkLookupResult(call: BpfCall, table: BpfTable, result: bigint): void {
  const { space, input, maps } = call.machine;
  const address = Number(result);
  if (address === 0) return;
  const region = space.regionNear(address, 0);
  const isInRing = maps.some(({ description }) => description.kind === 'ring' && description.entries === region?.start);
  const isLasting = address > 0 && address < 2 ** 31 && region !== input.region && !isInRing;
  if (isLasting && space.permits(address, 0, table.description.value.size, true, call.frame)) return;
  call.fault("the result must be 0, or point to a whole value in a map or in the host's memory");
}

export class BpfHelpers {
  /** The call that the host is answering, if any. */
  hostCall: BpfCall | undefined = undefined;
  private readonly machine: BpfMachine;
  private readonly supplied: HostHelpers;
  /** Each is found on its first call. */
  private readonly implementations: (BpfBuiltIn | undefined)[];

  constructor(machine: BpfMachine, supplied: HostHelpers) {
    this.machine = machine;
    for (const [name, helper] of Object.entries(supplied)) {
      if (typeof helper !== 'function') throw new TypeError(`the helper ${name} must be a function`);
    }
    this.supplied = supplied;
    this.implementations = machine.description.helpers.map(() => undefined);
  }

  /** Takes r1 to r5 from `BPF_REGISTERS` and leaves r0 there. True if the calling function must now return. */
  call(index: number, frame: number, place: number): boolean {
    const helper = this.machine.description.helpers[index];
    this.implementations[index] ??= this.implementationOf(helper);
    return this.invoke(this.implementations[index], helper, frame, place);
  }

  /** For a helper whose number comes from a register. */
  callNumbered(number: bigint, frame: number, place: number): boolean {
    const index = this.machine.description.helpers.findIndex((helper) => helper.number === Number(number));
    if (index >= 0) return this.call(index, frame, place);
    const helper = { name: `${number}`, number: null, signature: null };
    return this.invoke(this.implementationOf(helper), helper, frame, place);
  }

  private invoke(implementation: BpfBuiltIn, helper: BpfHelperDescription, frame: number, place: number): boolean {
    const result = implementation(new BpfCall(this.machine, helper, frame, place));
    if (result !== undefined) this.machine.setRegister(0, result);
    return result === undefined;
  }

  private implementationOf(helper: BpfHelperDescription): BpfBuiltIn {
    const supplied = findBpfHostHelper(this.supplied, helper);
    if (supplied !== undefined) return (call) => this.askHost(supplied, call);
    const builtIn = helper.number === null ? BPF_ITERATOR_FUNCTIONS : BUILT_IN;
    return Object.keys(builtIn).includes(helper.name) ? builtIn[helper.name] : failUnsupplied;
  }

  private askHost(helper: BpfHelper, call: BpfCall): bigint {
    const { signature, number, name } = call.helper;
    const values = Array.from({ length: signature?.arity ?? 5 }, (_, index) => this.machine.register(index + 1));
    let answer: unknown;
    this.hostCall = call;
    try {
      answer = helper(...values) ?? 0;
    } finally {
      this.hostCall = undefined;
    }
    if (typeof answer !== 'bigint' && !Number.isInteger(answer)) {
      throw new TypeError(`the helper ${name} must return an integer or nothing`);
    }
    const result = BigInt(answer as number | bigint);
    const map = number === BPF_MAP_LOOKUP ? call.mapIfAny(1) : undefined;
    if (map instanceof BpfTable) checkLookupResult(call, map, result);
    return result;
  }
}
