// Runs a generated module through the standard JS API alone, so that the host's own WebAssembly can run it too.
// Each exported function is called once, with the arguments that follow the first word of its export name.

import type { Observation, Run } from '../../../fuzz/fuzzer.ts';

type Exports = Record<string, unknown>;

interface Memory {
  readonly buffer: ArrayBufferLike;
  grow(pages: number | bigint): unknown;
}

const HOST_OBJECT = { toString: (): string => 'the host object' };
const HOST_ERROR = new Error('raised by the host');

/** Every NaN looks the same, as does every object of the guest's. */
function describe(value: unknown): string {
  if (Array.isArray(value)) return value.map(describe).join(' ');
  if (typeof value === 'bigint') return `${value}n`;
  if (Object.is(value, -0)) return '-0';
  return Object(value) === value && value !== HOST_OBJECT ? 'an object' : String(value);
}

/** An i64 ends in `n`. */
function parseArgument(text: string): number | bigint {
  return text.endsWith('n') && text !== 'nan' ? BigInt(text.slice(0, -1)) : Number(text.replace('inf', 'Infinity'));
}

function hashOf({ buffer }: Memory): string {
  const words = new Int32Array(buffer);
  let hash = 0;
  for (let i = 0; i < words.length; i++) hash = Math.imul((hash << 5) | (hash >>> 27), 0x01000193) ^ words[i];
  return `${buffer.byteLength} bytes with hash ${(hash >>> 0).toString(16)}`;
}

/** Grows the first memory behind the guest's back, if it is exported and has room. */
function growFromHost({ memory0 }: Exports): void {
  for (const onePage of [1, BigInt(1)]) {
    try {
      (memory0 as Memory | undefined)?.grow(onePage);
      return;
    } catch (error) {
      // Only a 64-bit memory takes a BigInt, and takes nothing else.
      if (error instanceof RangeError) return;
      if (!(error instanceof TypeError)) throw error;
    }
  }
}

function describeThrown(thrown: unknown): Observation {
  if (thrown === HOST_ERROR) return { fact: "throws the host's error" };
  if (thrown instanceof Error && thrown.name === 'RuntimeError') return { fact: 'traps', detail: thrown.message };
  if (Object(thrown).getArg !== undefined) return { fact: 'throws an exception' };
  throw thrown;
}

export function observeModule({ executable, count }: Run): Observation[] {
  const seen: Observation[] = [];
  const host = {
    show: (value: unknown) => seen.push({ fact: `shows ${describe(value)}` }),
    swap: (first: bigint, second: number) => [second, first],
    raise: (): never => {
      throw HOST_ERROR;
    },
    growMemory: () => growFromHost(exports),
    hostObject: HOST_OBJECT,
    hostNumber: 42,
  };
  const { exports } = executable.instantiate({ host });
  const entries = Object.entries(exports);
  for (const [name, target] of entries) {
    if (typeof target !== 'function') continue;
    seen.push({ fact: `call ${name}` });
    count('calls');
    try {
      seen.push({ fact: `returns ${describe(target(...name.split(' ').slice(1).map(parseArgument)))}` });
      count('returns');
    } catch (thrown) {
      seen.push(describeThrown(thrown));
    }
    for (const [other, global] of entries) {
      if ('value' in (global as object))
        seen.push({ fact: `${other} is ${describe((global as { value: unknown }).value)}` });
    }
  }
  // Only now, because a memory whose buffer the host holds grows in another way.
  for (const [name, memory] of entries) {
    if ('buffer' in (memory as object)) seen.push({ fact: `${name} has ${hashOf(memory as Memory)}` });
  }
  return seen;
}
