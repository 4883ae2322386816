// Pipes. They go both ways, and a read never takes from more than one write.

import { DisCondition } from '../threads.ts';
import { raiseFromBuiltin } from './failures.ts';
import { type DisFile, deviceEntry, readFromBytes } from './file.ts';

/** A writer waits while this much is unread. */
const PIPE_CAPACITY = 32768;

export class DisMessageQueue {
  private readonly messages: Uint8Array[] = [];
  private size = 0;
  private isClosed = false;
  private readonly changed = new DisCondition();

  read(buffer: Uint8Array): number | DisCondition {
    const [first] = this.messages;
    if (first === undefined) return this.isClosed ? 0 : this.changed;
    const count = readFromBytes(first, buffer, 0);
    if (count < first.length) this.messages[0] = first.subarray(count);
    else this.messages.shift();
    this.size -= count;
    this.changed.signal();
    return count;
  }

  write(bytes: Uint8Array): number | DisCondition {
    if (this.isClosed) raiseFromBuiltin('write on closed pipe');
    if (this.size >= PIPE_CAPACITY) return this.changed;
    this.add(bytes.slice());
    return bytes.length;
  }

  add(message: Uint8Array): void {
    this.messages.push(message);
    this.size += message.length;
    this.changed.signal();
  }

  close(): void {
    this.isClosed = true;
    this.changed.signal();
  }
}

export function createDisPipe(): DisFile[] {
  const queues = [new DisMessageQueue(), new DisMessageQueue()];
  return ['data', 'data1'].map((name, end) => ({
    isStream: true,
    read: (buffer) => queues[end].read(buffer),
    write: (bytes) => queues[1 - end].write(bytes),
    entry: () => deviceEntry('|', name, 0o660),
    close(): void {
      for (const queue of queues) queue.close();
    },
  }));
}
