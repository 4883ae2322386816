// All that a guest of any format may ask of the world outside it. Every call is synchronous.

import type { Folders } from '../files/paths.ts';
import { failWithCode } from './errors.ts';
import { type InputStream, inputFrom, type OutputStream, outputByLine } from './streams.ts';

/** Times are in nanoseconds. */
export interface Clock {
  /** Since 1970. */
  now(): bigint;
  /** Since any fixed moment; never goes back. */
  monotonic(): bigint;
  sleep(duration: bigint): void;
}

export interface GuestSystem {
  /** The program's name comes first. */
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  readonly stdin: InputStream;
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
  readonly clock: Clock;
  fillRandom(buffer: Uint8Array): void;
  readonly folders: Folders;
}

const NANOSECONDS_PER_MILLISECOND = 1e6;

/** The most that `getRandomValues` fills in one call. */
const RANDOM_CHUNK_LENGTH = 65536;

export function wallClockTime(): bigint {
  return BigInt(Date.now()) * BigInt(NANOSECONDS_PER_MILLISECOND);
}

export function blockFor(milliseconds: number): void {
  const end = Date.now() + milliseconds;
  try {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  } catch {
    // A page's main thread may not wait, and small hosts have no shared memory.
    while (Date.now() <= end);
  }
}

function createHostClock(): Clock {
  const timer = typeof performance === 'object' ? performance : Date;
  let latest = 0;
  return {
    now: wallClockTime,
    monotonic(): bigint {
      latest = Math.max(latest, timer.now());
      return BigInt(Math.round(latest * NANOSECONDS_PER_MILLISECOND));
    },
    sleep: (duration) => blockFor(Number(duration) / NANOSECONDS_PER_MILLISECOND),
  };
}

/** Guests make keys from these bytes, so `Math.random` is no substitute. */
function fillSecureRandom(buffer: Uint8Array): void {
  if (typeof crypto !== 'object') failWithCode('ENOSYS');
  for (let start = 0; start < buffer.length; start += RANDOM_CHUNK_LENGTH) {
    // A fresh array, because `getRandomValues` refuses shared memory.
    const chunk = new Uint8Array(Math.min(RANDOM_CHUNK_LENGTH, buffer.length - start));
    buffer.set(crypto.getRandomValues(chunk), start);
  }
}

/** Supplies what the host left out: no arguments, input or folders; output to the console; real time and randomness. */
export function completeSystem(given: Partial<GuestSystem> = {}): GuestSystem {
  return {
    args: given.args ?? [],
    env: given.env ?? {},
    stdin: given.stdin ?? inputFrom(''),
    stdout: given.stdout ?? outputByLine((line) => console.log(line)),
    stderr: given.stderr ?? outputByLine((line) => console.error(line)),
    clock: given.clock ?? createHostClock(),
    fillRandom: given.fillRandom ?? fillSecureRandom,
    folders: given.folders ?? {},
  };
}
