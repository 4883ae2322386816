// The two ways to get a machine's storage: from a compiled module, or bare, for the interpreter alone.

import { createTank, FUEL_NAME, type FuelTank } from '../fuel.ts';
import type { Instance } from '../instance.ts';
import type { CodeUnit, RegionCode } from './code-cache.ts';
import type { MachineStorage } from './engine.ts';
import { layOutMachine, type MachineShape } from './layout.ts';

/** What the compiler tells a machine's loader. */
export interface MachineModule<Variant> {
  readonly format: string;
  /** Whatever the format needs to know of this program, such as its word size. */
  readonly variant: Variant;
  /** The units of the functions that are exported as `region0`, `region1` and so on. */
  readonly regions: readonly (readonly CodeUnit[])[];
}

export type LinkMachine = (imports: object) => Instance;

export function linkMachineStorage(link: LinkMachine, module: MachineModule<unknown>): MachineStorage {
  const { format, variant, regions } = module;
  const { exports } = link({});
  const memory = exports.memory as { buffer: ArrayBufferLike };
  const linked = regions.map((units, index) => ({ code: exports[`region${index}`] as RegionCode, units }));
  const tank = exports[FUEL_NAME] as FuelTank | undefined;
  return { buffer: memory.buffer, tank, compiled: { format, variant, memory, regions: linked } };
}

export function createMachineStorage(
  shape: MachineShape,
  image: Uint8Array,
  address: number,
  fuel?: number,
): MachineStorage {
  const buffer = new ArrayBuffer(layOutMachine(shape).stale);
  if (shape.codeBytes === undefined) new Uint8Array(buffer).set(image, address);
  return { buffer, tank: createTank(fuel) };
}
