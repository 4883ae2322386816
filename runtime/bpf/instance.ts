// Makes an instance around an engine, which is either the interpreter or compiled code.

import { createInstance, type Instance } from '../instance.ts';
import { completeSystem } from '../system/system.ts';
import { joinBigInt } from '../values.ts';
import type { BpfLinearMemory } from './address-space.ts';
import type { BpfDescription } from './description.ts';
import { BPF_MAP_LOOKUP, BpfHelpers, findBpfHostHelper } from './helpers/index.ts';
import type { BpfHost } from './host/api.ts';
import { exposeBpfMap } from './host/maps.ts';
import { exposeBpfGlobals, exposeBpfMemory } from './host/memory.ts';
import { exposeBpfProgram } from './host/programs.ts';
import { bpfBytesOf, encodeBpfValue } from './host/values.ts';
import { BPF_ACCESS_OFFSET_SHIFT, BPF_ACCESS_WRITES } from './layout.ts';
import { type BpfCallback, type BpfEngine, type BpfEntry, BpfMachine } from './machine.ts';

function byName<Item extends { readonly name: string }>(items: readonly Item[]): Record<string, Item> {
  const table = Object.create(null);
  for (const item of items) table[item.name] = item;
  return Object.freeze(table);
}

/** What running code calls on. */
export class BpfRuntime {
  readonly machine: BpfMachine;
  readonly helpers: BpfHelpers;
  readonly instance: Instance;
  private readonly externAddresses: readonly (number | undefined)[];

  constructor(description: BpfDescription, host: BpfHost, engine: BpfEngine) {
    const machine = new BpfMachine(description, engine, completeSystem(host));
    this.machine = machine;
    this.helpers = new BpfHelpers(machine, host.helpers ?? {});
    this.externAddresses = this.placeExterns(host);
    const globals = exposeBpfGlobals(machine);
    for (const [name, value] of Object.entries(host.globals ?? {})) {
      if (!(name in globals)) throw new TypeError(`the program has no global variable ${JSON.stringify(name)}`);
      globals[name] = value;
    }
    this.instance = createInstance([
      ['programs', byName(description.programs.map((program) => exposeBpfProgram(machine, program)))],
      ['maps', byName(machine.maps.map((map) => exposeBpfMap(machine, map)))],
      ['globals', globals],
      ['memory', exposeBpfMemory(machine, this.helpers)],
    ]);
  }

  externAddress(index: number, place: number): number {
    const { name } = this.machine.description.externs[index];
    return this.externAddresses[index] ?? this.machine.fault(place, `nobody supplied the extern ${name}`);
  }

  private placeExterns(host: BpfHost): (number | undefined)[] {
    const { description, space } = this.machine;
    const supplied = new Map(Object.entries(host.externs ?? {}));
    return description.externs.map(({ name, shape }) => {
      const value = supplied.get(name);
      if (value === undefined) return undefined;
      if (value === null) return 0;
      return space.allocate(name, bpfBytesOf(value) ?? encodeBpfValue(shape, value, space.littleEndian, name));
    });
  }
}

/** The loader of compiled modules. The lifter's `imports.ts` declares the other side of these imports. */
export function loadBpf(
  link: (imports: object) => Instance,
  host: BpfHost | undefined,
  description: BpfDescription,
): Instance {
  const lookup = description.helpers.find(({ number }) => number === BPF_MAP_LOOKUP);
  const bpf = {
    check(baseLow: number, baseHigh: number, access: number, frame: number, place: number): void {
      const sum = (baseLow >>> 0) + (access >> BPF_ACCESS_OFFSET_SHIFT);
      const high = (baseHigh + Math.floor(sum / 2 ** 32)) | 0;
      const size = access & (BPF_ACCESS_WRITES - 1);
      runtime.machine.checkAccess(sum | 0, high, size, (access & BPF_ACCESS_WRITES) !== 0, frame, place);
    },
    call: (index: number, frame: number, place: number): number => Number(runtime.helpers.call(index, frame, place)),
    callNumbered: (low: number, high: number, frame: number, place: number): number =>
      Number(runtime.helpers.callNumbered(BigInt.asUintN(64, joinBigInt(low, high)), frame, place)),
    externAddress: (index: number, place: number): number => runtime.externAddress(index, place),
    tooDeep: (place: number): void => runtime.machine.faultTooDeep(place),
    lookupIsReplaced: Number(lookup !== undefined && findBpfHostHelper(host?.helpers ?? {}, lookup) !== undefined),
  };
  const { exports } = link({ bpf });
  const runtime: BpfRuntime = new BpfRuntime(description, host ?? {}, {
    memory: exports.memory as BpfLinearMemory,
    entry: (index) => exports[`entry${index}`] as BpfEntry,
    callback: (index) => exports[`callback${index}`] as BpfCallback,
  });
  return runtime.instance;
}
