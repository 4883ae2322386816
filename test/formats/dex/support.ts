import { readFileSync } from 'node:fs';
import { adler32 } from '../../../dist/src/formats/dex/decode/header.js';
import { encodeDex } from '../../../dist/src/formats/dex/encode/file.js';
import { Listing } from '../../../dist/src/formats/dex/encode/listing.js';
import { compile, interpret } from '../../../dist/src/index.js';

export const OBJECT = 'Ljava/lang/Object;';
export const STRING = 'Ljava/lang/String;';
export const PUBLIC = 1;
export const STATIC = 9;

export const fixture = (name: string) => readFileSync(`fixtures/dex/${name}`);

export function compiled(bytes, options = {}) {
  return new Function(`${compile(bytes, { ...options, module: 'iife' }).code}\nreturn bytelift;`)();
}

export const ENGINES = [
  ['compiled', compiled],
  ['interpreted', interpret],
] as const;

export const reference = (owner, name, params = [], result = 'V') => ({ owner, name, params, result });

/** Each instruction is the arguments of `Listing.emit`. */
export function method(header, registerCount, instructions, flags = STATIC) {
  const out = new Listing();
  for (const instruction of instructions) out.emit(...instruction);
  const code = out.finish(registerCount);
  return { ...header, flags, readCode: () => code };
}

export function constantMethod(owner, name, literal, flags = STATIC) {
  return method(reference(owner, name, [], 'I'), 2, [['const', { literal }], ['return']], flags);
}

export function dexOf(...classes) {
  const defaults = { flags: PUBLIC, parent: OBJECT, interfaces: [], annotations: [], fields: [], methods: [] };
  return encodeDex(classes.map((each) => ({ ...defaults, ...each })));
}

/** For the file between `start` and `end`, after it has been changed. */
export function withChecksum(bytes: Buffer, start = 0, end = bytes.length) {
  bytes.writeUInt32LE(adler32(bytes.subarray(start + 12, end)), start + 8);
  return bytes;
}
