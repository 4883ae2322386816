// BufferedInputStream and BufferedOutputStream.

import { copyNumbers, JavaByteArray } from '../arrays.ts';
import { checkSpan, JavaIllegalArgumentException, JavaIOException, raiseJava } from '../lang/throwable.ts';
import { javaClass } from '../types.ts';
import { JavaFilterInputStream, JavaFilterOutputStream, JavaInputStream, type JavaOutputStream } from './streams.ts';

const DEFAULT_BUFFER_SIZE = 8192;

function newStreamBuffer(size: number): JavaByteArray {
  return size > 0 ? new JavaByteArray(size) : raiseJava(JavaIllegalArgumentException, 'Buffer size <= 0');
}

export class JavaBufferedOutputStream extends javaClass('java.io.BufferedOutputStream', JavaFilterOutputStream) {
  buf!: JavaByteArray;
  count!: number;

  override new$OutputStream(out: JavaOutputStream): this {
    return this.new$OutputStream$I(out, DEFAULT_BUFFER_SIZE);
  }
  new$OutputStream$I(out: JavaOutputStream, size: number): this {
    this.buf = newStreamBuffer(size);
    this.count = 0;
    return super.new$OutputStream(out);
  }
  override write$I(byte: number): void {
    if (this.count === this.buf.length) this.drain();
    this.buf[this.count++] = byte;
  }
  override write$BArray$I$I(bytes: JavaByteArray, start: number, count: number): void {
    checkSpan(start, count, bytes.length);
    const isLarge = count >= this.buf.length;
    if (isLarge || count > this.buf.length - this.count) this.drain();
    if (isLarge) {
      this.out.write$BArray$I$I(bytes, start, count);
      return;
    }
    copyNumbers(bytes, start, this.buf, this.count, count);
    this.count += count;
  }
  override flush$(): void {
    this.drain();
    this.out.flush$();
  }

  private drain(): void {
    if (this.count > 0) this.out.write$BArray$I$I(this.buf, 0, this.count);
    this.count = 0;
  }
}

export class JavaBufferedInputStream extends javaClass('java.io.BufferedInputStream', JavaFilterInputStream) {
  buf!: JavaByteArray;
  pos!: number;
  count!: number;
  markpos!: number;
  marklimit!: number;
  isClosed!: boolean;

  override new$InputStream(source: JavaInputStream): this {
    return this.new$InputStream$I(source, DEFAULT_BUFFER_SIZE);
  }
  new$InputStream$I(source: JavaInputStream, size: number): this {
    this.buf = newStreamBuffer(size);
    this.pos = this.count = this.marklimit = 0;
    this.markpos = -1;
    this.isClosed = false;
    return super.new$InputStream(source);
  }
  override read$(): number {
    return this.pos < this.count || this.fill() ? this.buf[this.pos++] & 0xff : -1;
  }
  override read$BArray$I$I(bytes: JavaByteArray, start: number, count: number): number {
    checkSpan(start, count, bytes.length);
    let done = 0;
    while (done < count && (done === 0 || this.in.available$() > 0)) {
      if (this.pos >= this.count && !this.fill()) return done || -1;
      const taken = Math.min(count - done, this.count - this.pos);
      copyNumbers(this.buf, this.pos, bytes, start + done, taken);
      this.pos += taken;
      done += taken;
    }
    return done;
  }
  override skip$J(low: number, high: number): number {
    return JavaInputStream.prototype.skip$J.call(this, low, high);
  }
  override available$(): number {
    return Math.min(this.count - this.pos + this.in.available$(), 0x7fffffff);
  }
  override markSupported$(): boolean {
    return true;
  }
  override mark$I(limit: number): void {
    this.markpos = this.pos;
    this.marklimit = limit;
  }
  override reset$(): void {
    this.pos = this.markpos < 0 ? raiseJava(JavaIOException, 'Resetting to invalid mark') : this.markpos;
  }
  override close$(): void {
    if (!this.isClosed) this.in.close$();
    this.isClosed = true;
    this.pos = this.count;
  }

  /** Reads more, keeping what follows a mark until its limit has passed. */
  private fill(): boolean {
    if (this.isClosed) raiseJava(JavaIOException, 'Stream closed');
    if (this.pos - this.markpos >= Math.max(this.marklimit, this.buf.length)) this.markpos = -1;
    const kept = this.buf.subarray(this.markpos < 0 ? this.pos : this.markpos, this.pos);
    if (kept.length === this.buf.length) this.buf = new JavaByteArray(2 * kept.length);
    this.buf.set(kept);
    this.markpos = Math.min(this.markpos, 0);
    this.pos = this.count = kept.length;
    this.count += Math.max(0, this.in.read$BArray$I$I(this.buf, this.pos, this.buf.length - this.pos));
    return this.pos < this.count;
  }
}
