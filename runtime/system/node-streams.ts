// The standard streams of this process, read and written synchronously. `process.stdin` and its kin are avoided,
// because touching one makes its descriptor non-blocking.

import { readSync, writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { systemErrorCode } from './errors.ts';
import type { InputStream, OutputStream } from './streams.ts';
import { blockFor, type GuestSystem } from './system.ts';

const LONGEST_PAUSE_MS = 20;

/** Another process may have made the descriptor non-blocking all the same, and Node cannot wait on one. */
function whenReady(transfer: () => number): number {
  for (let pause = 0.1; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    try {
      return transfer();
    } catch (error) {
      const code = systemErrorCode(error);
      // Windows reports the end of a pipe as an error.
      if (code === 'EOF') return 0;
      if (code !== 'EAGAIN' && code !== 'EINTR') throw error;
      blockFor(pause);
    }
  }
}

function inputOf(descriptor: number): InputStream {
  return { isTerminal: isatty(descriptor), read: (buffer) => whenReady(() => readSync(descriptor, buffer)) };
}

function outputOf(descriptor: number): OutputStream {
  return {
    isTerminal: isatty(descriptor),
    write(bytes: Uint8Array): void {
      for (let done = 0; done < bytes.length; ) done += whenReady(() => writeSync(descriptor, bytes, done));
    },
  };
}

export function nodeStreams(): Pick<GuestSystem, 'stdin' | 'stdout' | 'stderr'> {
  return { stdin: inputOf(0), stdout: outputOf(1), stderr: outputOf(2) };
}
