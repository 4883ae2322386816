// The standard streams of the host, as Java's.

import type { InputStream, OutputStream } from '../../system/streams.ts';
import { JavaByteArray } from '../arrays.ts';
import { unsignedBytes } from '../lang/charset.ts';
import { checkSpan } from '../lang/throwable.ts';
import { javaClass } from '../types.ts';
import { JavaInputStream, JavaOutputStream } from './streams.ts';

export class HostOutputStream extends javaClass('java.io.HostOutputStream', JavaOutputStream) {
  private readonly stream: OutputStream;

  constructor(stream: OutputStream) {
    super();
    this.stream = stream;
  }
  override write$I(byte: number): void {
    this.stream.write(Uint8Array.of(byte));
  }
  override write$BArray$I$I(bytes: JavaByteArray, start: number, count: number): void {
    checkSpan(start, count, bytes.length);
    this.stream.write(unsignedBytes(bytes, start, count));
  }
}

export class HostInputStream extends javaClass('java.io.HostInputStream', JavaInputStream) {
  private readonly stream: InputStream;

  constructor(stream: InputStream) {
    super();
    this.stream = stream;
  }
  override read$(): number {
    const byte = new JavaByteArray(1);
    return this.read$BArray(byte) < 0 ? -1 : byte[0] & 0xff;
  }
  override read$BArray$I$I(bytes: JavaByteArray, start: number, count: number): number {
    checkSpan(start, count, bytes.length);
    return count === 0 ? 0 : this.stream.read(unsignedBytes(bytes, start, count)) || -1;
  }
}
