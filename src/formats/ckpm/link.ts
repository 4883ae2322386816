// Joins object files into one image: all the code from address 0, and then all the data.

import { alignForCkpm } from '../../../runtime/ckpm/heap.ts';
import { decodeCkpm } from '../../../runtime/ckpm/instructions.ts';
import { InputError } from '../../support/errors.ts';
import type { Origin } from '../../support/origin.ts';
import type { Binary } from '../format.ts';
import { originInFile, placedIn } from '../placement.ts';
import { type DecodedFile, decodeObjectFile, type ObjectSymbol } from './object-file.ts';

export interface Image {
  readonly bytes: Uint8Array;
  readonly codeBytes: number;
  readonly main: number;
  /** For code that came from a file other than the first. */
  originOf(address: number): Origin | undefined;
}

interface PlacedFile extends DecodedFile {
  readonly binary: Binary;
  readonly bases: { code: number; data: number };
}

function addressOf({ bases }: PlacedFile, { kind, address }: ObjectSymbol): number {
  return bases[kind as 'code' | 'data'] + address;
}

function refuse(file: PlacedFile, reason: string, offset: number): never {
  return placedIn(file.binary, () => {
    throw new InputError('invalid', reason, { offset });
  });
}

function findGlobals(files: readonly PlacedFile[]): Map<string, number> {
  const globals = new Map<string, number>();
  for (const file of files) {
    for (const [index, symbol] of file.symbols.entries()) {
      if (!symbol.isGlobal || symbol.kind === 'import') continue;
      const { name } = symbol;
      if (globals.has(name)) refuse(file, `${JSON.stringify(name)} is exported twice`, file.symbolOffsets[index]);
      globals.set(name, addressOf(file, symbol));
    }
  }
  return globals;
}

/** A jump that is on no chain leads into its own file's code, wherever that is put. */
function relocateJumps({ code, bases }: PlacedFile, image: DataView): void {
  for (let address = 0; address < code.length; ) {
    const instruction = decodeCkpm((at) => code[at], address, code.length);
    if (typeof instruction === 'string') {
      address++;
      continue;
    }
    const { form, operand, next } = instruction;
    if (form.name === 'jmp' || form.name === 'jsr') image.setInt32(bases.code + address + 1, bases.code + operand);
    address = next;
  }
}

function fixUp(file: PlacedFile, globals: ReadonlyMap<string, number>, image: DataView): void {
  for (const symbol of file.symbols) {
    const { name, kind, uses } = symbol;
    const address = kind === 'import' ? globals.get(name) : addressOf(file, symbol);
    for (const use of uses) {
      if (address === undefined) refuse(file, `no file exports ${JSON.stringify(name)}`, file.codeOffset + use);
      image.setInt32(file.bases.code + use, address);
    }
  }
}

/** An exported `main` comes before a local one. */
function findMain(files: readonly PlacedFile[]): number {
  const mains = files.flatMap((file) =>
    file.symbols.filter(({ name, kind }) => name === 'main' && kind === 'code').map((symbol) => ({ file, symbol })),
  );
  const main = mains.find(({ symbol }) => symbol.isGlobal) ?? mains[0];
  if (main === undefined) throw new InputError('invalid', 'there is no function "main"');
  return addressOf(main.file, main.symbol);
}

function originIn(files: readonly PlacedFile[], address: number): Origin | undefined {
  const file = files.find(({ bases, code }) => address < bases.code + code.length);
  if (file === undefined || file === files[0]) return undefined;
  const { binary, bases, codeOffset } = file;
  return originInFile(binary, binary.name ?? 'input', codeOffset + address - bases.code);
}

export function link(binaries: readonly Binary[]): Image {
  const files = binaries.map(
    (binary): PlacedFile => ({
      ...placedIn(binary, () => decodeObjectFile(binary.bytes)),
      binary,
      bases: { code: 0, data: 0 },
    }),
  );
  let end = 0;
  for (const { bases, code } of files) {
    bases.code = end;
    end += code.length;
  }
  const codeBytes = end;
  for (const { bases, data } of files) {
    bases.data = alignForCkpm(end);
    end = bases.data + data.length;
  }

  const bytes = new Uint8Array(alignForCkpm(end));
  const image = new DataView(bytes.buffer);
  const globals = findGlobals(files);
  for (const file of files) {
    bytes.set(file.code, file.bases.code);
    bytes.set(file.data, file.bases.data);
    relocateJumps(file, image);
    fixUp(file, globals, image);
  }
  return { bytes, codeBytes, main: findMain(files), originOf: (address) => originIn(files, address) };
}
