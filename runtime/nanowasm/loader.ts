// NanoWasm's face to the host. Code sees every value as bits, in a row of cells: the globals, the locals, and then
// the stack that the code leaves.

import { createInstance, type Instance } from '../instance.ts';

export type NanoType = 'i32' | 'i64' | 'f32' | 'f64';

/** An i64 is a BigInt. */
export type NanoValue = number | bigint;

export const NANO_CELL_BYTES = 8;

export type NanoLayout = {
  readonly globals: readonly NanoType[];
  readonly locals: readonly NanoType[];
  readonly results: readonly NanoType[];
};

export interface NanoHost {
  /** A global that is left out starts at the value that it was declared with. */
  readonly globals?: readonly (NanoValue | undefined)[];
}

export interface NanoOutcome {
  readonly stack: NanoValue[];
  readonly locals: NanoValue[];
  readonly globals: NanoValue[];
}

function readNanoCell(cells: DataView, index: number, type: NanoType): NanoValue {
  const offset = index * NANO_CELL_BYTES;
  if (type === 'i32') return cells.getInt32(offset, true);
  if (type === 'i64') return cells.getBigInt64(offset, true);
  return type === 'f32' ? cells.getFloat32(offset, true) : cells.getFloat64(offset, true);
}

function writeNanoCell(cells: DataView, index: number, type: NanoType, value: NanoValue): void {
  const offset = index * NANO_CELL_BYTES;
  if (type === 'i32') cells.setInt32(offset, value as number, true);
  else if (type === 'i64') cells.setBigInt64(offset, value as bigint, true);
  else if (type === 'f32') cells.setFloat32(offset, value as number, true);
  else cells.setFloat64(offset, value as number, true);
}

/** `execute` runs the code on `buffer`, which starts with the declared values. */
export function createNanoInstance(
  buffer: ArrayBuffer,
  execute: () => void,
  host: NanoHost | undefined,
  { globals, locals, results }: NanoLayout,
): Instance {
  const cells = new DataView(buffer);
  const read = (first: number, types: readonly NanoType[]): NanoValue[] =>
    types.map((type, index) => readNanoCell(cells, first + index, type));
  const write = (first: number, types: readonly NanoType[], values: readonly (NanoValue | undefined)[]): void => {
    if (values.length > types.length) throw new TypeError(`${values.length} values for ${types.length} variables`);
    values.forEach((value, index) => {
      if (value !== undefined) writeNanoCell(cells, first + index, types[index], value);
    });
  };
  const frame = new Uint8Array(buffer, globals.length * NANO_CELL_BYTES, locals.length * NANO_CELL_BYTES);
  const declaredFrame = frame.slice();
  write(0, globals, host?.globals ?? []);

  const run = (...values: (NanoValue | undefined)[]): NanoOutcome => {
    frame.set(declaredFrame);
    write(globals.length, locals, values);
    execute();
    return {
      stack: read(globals.length + locals.length, results),
      locals: read(globals.length, locals),
      globals: read(0, globals),
    };
  };
  return createInstance([['run', run]]);
}

export function loadNanoWasm(link: () => Instance, host: NanoHost | undefined, layout: NanoLayout): Instance {
  const { memory, execute } = link().exports as { memory: { buffer: ArrayBuffer }; execute(): void };
  return createNanoInstance(memory.buffer, execute, host, layout);
}
