// The standard streams, a line at a time, for guests that read and write in small pieces.

import type { InputStream, OutputStream } from '../system/streams.ts';

const LINE_FEED = 0x0a;
const BUFFER_BYTES = 4096;

/**
 * Gives at most one line for each read, as a terminal does, so a guest behaves the same on a pipe. A guest that reads
 * more than it needs may seek back over what it last read.
 */
export class LineInput {
  position = 0;
  private readonly stream: InputStream;
  private readonly beforeWaiting: () => void;
  private held = new Uint8Array(0);
  /** The position of the first byte that is held. */
  private start = 0;

  constructor(stream: InputStream, beforeWaiting: () => void) {
    this.stream = stream;
    this.beforeWaiting = beforeWaiting;
  }

  read(buffer: Uint8Array): number {
    this.held = this.held.subarray(this.position - this.start);
    this.start = this.position;
    let lineEnd = this.held.indexOf(LINE_FEED);
    while (lineEnd < 0 && this.held.length < buffer.length && this.fill()) lineEnd = this.held.indexOf(LINE_FEED);
    const line = this.held.subarray(0, Math.min(buffer.length, lineEnd < 0 ? this.held.length : lineEnd + 1));
    buffer.set(line);
    this.position += line.length;
    return line.length;
  }

  seek(position: number): boolean {
    const isHeld = position >= this.start && position <= this.start + this.held.length;
    if (isHeld) this.position = position;
    return isHeld;
  }

  private fill(): boolean {
    this.beforeWaiting();
    const { length } = this.held;
    const larger = new Uint8Array(2 * length + BUFFER_BYTES);
    larger.set(this.held);
    const count = this.stream.read(larger.subarray(length));
    this.held = larger.subarray(0, length + count);
    return count > 0;
  }
}

/** Holds output back until a line is complete, unless someone is watching. */
export class LineOutput {
  private readonly stream: OutputStream;
  private readonly held = new Uint8Array(BUFFER_BYTES);
  private length = 0;

  constructor(stream: OutputStream) {
    this.stream = stream;
  }

  write(bytes: Uint8Array): void {
    if (this.stream.isTerminal || this.length + bytes.length > BUFFER_BYTES) {
      this.flush();
      this.stream.write(bytes);
      return;
    }
    this.held.set(bytes, this.length);
    this.length += bytes.length;
    if (bytes.includes(LINE_FEED)) this.flush();
  }

  flush(): void {
    const { length } = this;
    this.length = 0;
    if (length > 0) this.stream.write(this.held.subarray(0, length));
  }
}
