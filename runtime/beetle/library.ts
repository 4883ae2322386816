// The routines of LIB: the four of the specification, and the nine for files that pForth uses.

import type { DescriptorMode, Descriptors } from '../machines/descriptors.ts';
import { resultCode } from '../machines/descriptors.ts';
import type { BeetleProcessor } from './processor.ts';

/** The number of arguments, and a function from them to the results. Both have the top of the stack last. */
export type BeetleRoutine = readonly [arity: number, run: (...cells: number[]) => number[]];

/** A file's id is its descriptor less this, so that ids start at 1. */
const ID_OFFSET = 2;

function descriptorOf(id: number): number {
  return id > 0 ? id + ID_OFFSET : -1;
}

/** As C's `fopen` reads it. */
function parseMode(bytes: Uint8Array): DescriptorMode | undefined {
  const text = String.fromCharCode(...bytes.subarray(0, 4));
  const both = text.includes('+');
  if (text[0] === 'r') return { read: true, write: both };
  if (text[0] === 'w') return { read: both, write: true, create: true, truncate: true };
  return text[0] === 'a' ? { read: both, write: true, create: true, append: true } : undefined;
}

function consoleRoutines(files: Descriptors): BeetleRoutine[] {
  const { stdin, stdout } = files.system;
  const character = new Uint8Array(1);
  // A terminal has already shown what was typed. A Forth that echoes each key would show it again.
  let shown = -1;
  const emit = (code: number): number[] => {
    character[0] = code;
    if (character[0] !== shown) files.write(1, character);
    shown = -1;
    return [];
  };
  const key = (): number[] => {
    const code = files.read(0, character) > 0 ? character[0] : -1;
    if (stdin.isTerminal && stdout.isTerminal) shown = code;
    return [code];
  };
  return [
    [0, () => [0x20]],
    [0, () => emit(0x0a)],
    [1, emit],
    [0, key],
  ];
}

function fileRoutines(cpu: BeetleProcessor, files: Descriptors): BeetleRoutine[] {
  const { memory } = cpu;
  const text = (address: number): Uint8Array => {
    const bytes = memory.readUntilZero(address);
    if (bytes === undefined) cpu.checkRange(address, memory.size + 1);
    return bytes as Uint8Array;
  };
  const open = (name: number, modeText: number): number[] => {
    const mode = parseMode(text(modeText));
    const descriptor = mode === undefined ? -1 : files.open(text(name), mode);
    return descriptor < 0 ? [0, -1] : [descriptor - ID_OFFSET, 0];
  };
  const read = (address: number, length: number, id: number): number[] => {
    cpu.checkRange(address, length);
    const buffer = new Uint8Array(length);
    const count = files.read(descriptorOf(id), buffer);
    memory.write(address, buffer.subarray(0, Math.max(count, 0)));
    return [Math.max(count, 0), resultCode(count)];
  };
  const write = (address: number, length: number, id: number): number[] => {
    cpu.checkRange(address, length);
    return [resultCode(files.write(descriptorOf(id), memory.read(address, length)))];
  };
  const position = (id: number): number[] => {
    const offset = files.position(descriptorOf(id));
    return [offset, Math.floor(offset / 2 ** 32), resultCode(offset)];
  };
  return [
    [2, open],
    [1, (id) => [files.close(descriptorOf(id))]],
    [3, read],
    [3, write],
    [1, position],
    [3, (low, high, id) => [resultCode(files.seek(descriptorOf(id), high * 2 ** 32 + (low >>> 0)))]],
    [1, (id) => [files.sync(descriptorOf(id))]],
    [2, (from, to) => [files.rename(text(from), text(to))]],
    [1, (name) => [files.remove(text(name))]],
  ];
}

/** By routine number. */
export function createBeetleLibrary(cpu: BeetleProcessor, files: Descriptors): BeetleRoutine[] {
  return [...consoleRoutines(files), ...fileRoutines(cpu, files)];
}
