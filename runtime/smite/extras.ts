// The extra instructions from 0x80 that pForth uses: arguments and files.

import type { Descriptors } from '../machines/descriptors.ts';
import { resultCode } from '../machines/descriptors.ts';
import type { SmiteProcessor } from './processor.ts';

/** The number of arguments, and a function from them to the results. Both have the top of the stack last. */
export type SmiteExtra = readonly [arity: number, run: (...cells: number[]) => number[]];

const CREATE = 4;

function withDouble(result: number): number[] {
  return [result, Math.floor(result / 2 ** 32), resultCode(result)];
}

function joinDouble(low: number, high: number): number {
  return high * 2 ** 32 + (low >>> 0);
}

/** In order of opcode. The arguments lie one after another from the end of main memory. */
export function createSmiteExtras(cpu: SmiteProcessor, files: Descriptors, args: readonly Uint8Array[]): SmiteExtra[] {
  /** Gives -1, with an exception, if the bytes do not exist. */
  const using = (address: number, length: number, isWritten: boolean, use: (bytes: Uint8Array) => number): number => {
    if (length === 0) return use(new Uint8Array(0));
    if (!cpu.checkRange(address, length >>> 0)) return -1;
    return use(cpu.nativeBytes(address, length, isWritten) as Uint8Array);
  };
  const argument = (index: number): number[] => {
    if (args[index] === undefined) return [0, 0];
    return [
      args.slice(0, index).reduce((address, { length }) => address + length, cpu.memory.size),
      args[index].length,
    ];
  };
  const open = (address: number, length: number, bits: number): number[] => {
    const create = (bits & CREATE) !== 0;
    const mode = { read: (bits & 3) !== 1, write: (bits & 3) === 1 || (bits & 3) === 2, create, truncate: create };
    const descriptor = using(address, length, false, (name) => files.open(name, mode));
    return [descriptor, resultCode(descriptor)];
  };
  const read = (address: number, length: number, descriptor: number): number[] => {
    const count = using(address, length, true, (buffer) => files.read(descriptor, buffer));
    return [count, resultCode(count)];
  };
  const write = (address: number, length: number, descriptor: number): number[] => [
    resultCode(using(address, length, false, (bytes) => files.write(descriptor, bytes))),
  ];
  const rename = (from: number, fromLength: number, to: number, toLength: number): number[] => [
    using(from, fromLength, false, (oldName) =>
      using(to, toLength, false, (newName) => files.rename(oldName, newName)),
    ),
  ];
  return [
    [0, () => [args.length]],
    [1, argument],
    [0, () => [0]],
    [0, () => [1]],
    [0, () => [2]],
    [3, open],
    [1, (descriptor) => [files.close(descriptor)]],
    [3, read],
    [3, write],
    [1, (descriptor) => withDouble(files.position(descriptor))],
    [3, (low, high, descriptor) => [resultCode(files.seek(descriptor, joinDouble(low, high)))]],
    [1, (descriptor) => [files.sync(descriptor)]],
    [4, rename],
    [2, (address, length) => [using(address, length, false, (name) => files.remove(name))]],
    [1, (descriptor) => withDouble(files.size(descriptor))],
    [3, (low, high, descriptor) => [files.resize(descriptor, joinDouble(low, high))]],
    [1, (descriptor) => [files.mode(descriptor), resultCode(files.mode(descriptor))]],
  ];
}
