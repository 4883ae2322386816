// The two libraries that Mit's programs use: 1 gives pointers into the machine, and 2 is a little of C and POSIX.

import type { Descriptors } from '../machines/descriptors.ts';
import { resultCode } from '../machines/descriptors.ts';
import { encodeUtf8 } from '../utf8.ts';
import { MIT_ERRORS } from './errors.ts';
import type { MitProcessor } from './processor.ts';

/**
 * The types of the arguments and of the results, with the top of the stack last, and a function between them. `n` is
 * a signed word, `u` an unsigned one, and `L` a pointer or file offset of 64 bits, with its highest word on top.
 */
export type MitFunction = readonly [takes: string, gives: string, run: (...values: number[]) => number[]];

/** Host pointers are made up: the number of a block times this, plus an offset. */
const BLOCK = 2 ** 32;
const MEMORY_BLOCK = 1;
const STATE_BLOCK = 2;
const FIRST_ARGUMENT_BLOCK = 3;

/** Linux's. */
const OPEN_FLAGS = { readOnly: 0, writeOnly: 1, readWrite: 2, create: 0x40, truncate: 0x200 };

function constantFunction(value: number): MitFunction {
  return ['', 'n', () => [value]];
}

function pointerFunctions<Word>(cpu: MitProcessor<Word>): MitFunction[] {
  const pointerTo = (address: number, length: number): number[] => [
    cpu.memory.contains(address, length) ? MEMORY_BLOCK * BLOCK + address : 0,
  ];
  return [
    ['', 'L', () => [STATE_BLOCK * BLOCK]],
    ['uuL', 'L', pointerTo],
  ];
}

function processFunctions<Word>(
  cpu: MitProcessor<Word>,
  args: readonly string[],
  exit: (status: number) => void,
): MitFunction[] {
  const { memory, words } = cpu;
  const stringAt = (pointer: number): Uint8Array => {
    const [block, offset] = [Math.floor(pointer / BLOCK), pointer % BLOCK];
    const argument = args[block - FIRST_ARGUMENT_BLOCK];
    if (argument !== undefined) return encodeUtf8(argument).subarray(offset);
    const bytes = block === MEMORY_BLOCK ? memory.readUntilZero(offset) : undefined;
    return bytes ?? cpu.fail(MIT_ERRORS.memoryRead, words.from(offset));
  };
  const copyString = (target: number, source: number, length: number): number[] => {
    const address = target - MEMORY_BLOCK * BLOCK;
    if (!memory.contains(address, length)) cpu.fail(MIT_ERRORS.memoryWrite, words.from(target % BLOCK));
    const padded = new Uint8Array(length);
    padded.set(stringAt(source).subarray(0, length));
    memory.write(address, padded);
    return [target];
  };
  const exitWith = (status: number): number[] => {
    exit(status);
    return [];
  };
  return [
    constantFunction(args.length),
    ['n', 'L', (index) => [args[index] === undefined ? 0 : (FIRST_ARGUMENT_BLOCK + index) * BLOCK]],
    ['n', '', exitWith],
    ['L', 'n', (pointer) => [stringAt(pointer).length]],
    ['LLu', 'L', copyString],
  ];
}

function fileFunctions<Word>(cpu: MitProcessor<Word>, files: Descriptors): MitFunction[] {
  const { memory, words } = cpu;
  const nameAt = (address: number): Uint8Array =>
    memory.readUntilZero(address) ?? cpu.fail(MIT_ERRORS.memoryRead, words.from(address));
  const open = (name: number, flags: number): number[] => {
    const read = (flags & 3) !== OPEN_FLAGS.writeOnly;
    const write = (flags & 3) !== OPEN_FLAGS.readOnly;
    const [create, truncate] = [(flags & OPEN_FLAGS.create) !== 0, (flags & OPEN_FLAGS.truncate) !== 0];
    return [files.open(nameAt(name), { read, write, create, truncate })];
  };
  const read = (address: number, length: number, descriptor: number): number[] => {
    if (!memory.contains(address, length)) return [-1];
    const buffer = new Uint8Array(length);
    const count = files.read(descriptor, buffer);
    memory.write(address, buffer.subarray(0, Math.max(count, 0)));
    return [count];
  };
  const write = (address: number, length: number, descriptor: number): number[] => [
    memory.contains(address, length) ? files.write(descriptor, memory.read(address, length)) : -1,
  ];
  const originOf = (descriptor: number, whence: number): number => {
    if (whence === 0) return 0;
    if (whence === 1) return files.position(descriptor);
    return whence === 2 ? files.size(descriptor) : -1;
  };
  const seek = (descriptor: number, offset: number, whence: number): number[] => {
    const origin = originOf(descriptor, whence);
    return [origin < 0 ? -1 : files.seek(descriptor, origin + offset)];
  };
  const withResult = (value: number): number[] => [value, resultCode(value)];
  return [
    ...[0, 1, 2, ...Object.values(OPEN_FLAGS)].map(constantFunction),
    ['un', 'n', open],
    ['n', 'n', (descriptor) => [files.close(descriptor)]],
    ['uun', 'n', read],
    ['uun', 'n', write],
    ...[0, 1, 2].map(constantFunction),
    ['nLn', 'L', seek],
    ['n', 'n', (descriptor) => [files.sync(descriptor)]],
    ['uu', 'n', (from, to) => [files.rename(nameAt(from), nameAt(to))]],
    ['u', 'n', (name) => [files.remove(nameAt(name))]],
    ['n', 'Ln', (descriptor) => withResult(files.size(descriptor))],
    ['Ln', 'n', (size, descriptor) => [files.resize(descriptor, size)]],
    ['n', 'nn', (descriptor) => withResult(files.mode(descriptor))],
  ];
}

/** By library number, and then by function number. */
export function createMitLibraries<Word>(
  cpu: MitProcessor<Word>,
  files: Descriptors,
  exit: (status: number) => void,
): Record<number, MitFunction[] | undefined> {
  return {
    1: pointerFunctions(cpu),
    2: [...processFunctions(cpu, files.system.args, exit), ...fileFunctions(cpu, files)],
  };
}

/** Pops the arguments, calls the function, and pushes its results. */
export function callMitFunction<Word>(cpu: MitProcessor<Word>, [takes, gives, run]: MitFunction): void {
  const { words } = cpu;
  const range = 2 ** (8 * words.bytes);
  const lengthOf = (type: string): number => (type === 'L' ? 8 / words.bytes : 1);
  const totalOf = (types: string): number => Array.from(types).reduce((sum, type) => sum + lengthOf(type), 0);
  const signed = (word: Word): number => (words.bytes === 2 ? (Number(word) << 16) >> 16 : Number(word));
  const popValue = (type: string): number => {
    let value = type === 'u' ? words.unsigned(cpu.pop()) : signed(cpu.pop());
    for (let part = 1; part < lengthOf(type); part++) value = value * range + words.unsigned(cpu.pop());
    return value;
  };
  cpu.need(totalOf(takes));
  const values = Array.from(takes).reverse().map(popValue).reverse();
  cpu.needRoom(totalOf(gives));
  for (const [index, value] of run(...values).entries()) {
    for (let part = 0; part < lengthOf(gives[index]); part++) cpu.push(words.from(Math.floor(value / range ** part)));
  }
}
