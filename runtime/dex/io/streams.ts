// The byte streams of java.io.

import { copyNumbers, JavaByteArray } from '../arrays.ts';
import { charsetNamed, JavaCharset } from '../lang/charset.ts';
import { JavaCloseable, JavaFlushable } from '../lang/interfaces.ts';
import { numberOfLong, returnAsLong } from '../lang/longs.ts';
import { JavaString } from '../lang/string.ts';
import { checkSpan, JavaIllegalArgumentException, JavaIOException, raiseJava } from '../lang/throwable.ts';
import { JavaObject, type Truth } from '../object.ts';
import { javaClass } from '../types.ts';

const TRANSFER_SIZE = 8192;

export abstract class JavaOutputStream extends javaClass(
  'java.io.OutputStream',
  JavaObject,
  JavaCloseable,
  JavaFlushable,
) {
  abstract write$I(byte: number): void;

  write$BArray(bytes: JavaByteArray): void {
    this.write$BArray$I$I(bytes, 0, bytes.length);
  }
  write$BArray$I$I(bytes: JavaByteArray, start: number, count: number): void {
    checkSpan(start, count, bytes.length);
    for (let i = 0; i < count; i++) this.write$I(bytes[start + i]);
  }
  flush$(): void {}
  close$(): void {}
}

export abstract class JavaInputStream extends javaClass('java.io.InputStream', JavaObject, JavaCloseable) {
  abstract read$(): number;

  read$BArray(bytes: JavaByteArray): number {
    return this.read$BArray$I$I(bytes, 0, bytes.length);
  }
  read$BArray$I$I(bytes: JavaByteArray, start: number, count: number): number {
    checkSpan(start, count, bytes.length);
    for (let i = 0; i < count; i++) {
      let byte = -1;
      try {
        byte = this.read$();
      } catch (thrown) {
        if (i === 0 || !(thrown instanceof JavaIOException)) throw thrown;
      }
      if (byte === -1) return i || -1;
      bytes[start + i] = byte;
    }
    return count;
  }
  readNBytes$BArray$I$I(bytes: JavaByteArray, start: number, count: number): number {
    checkSpan(start, count, bytes.length);
    let done = 0;
    while (done < count) {
      const read = this.read$BArray$I$I(bytes, start + done, count - done);
      if (read < 0) break;
      done += read;
    }
    return done;
  }
  readAllBytes$(): JavaByteArray {
    const all = new JavaByteArrayOutputStream().new$();
    this.transferTo$OutputStream(all);
    return all.toByteArray$();
  }
  transferTo$OutputStream(target: JavaOutputStream): number {
    const buffer = new JavaByteArray(TRANSFER_SIZE);
    for (let total = 0; ; ) {
      const read = this.read$BArray$I$I(buffer, 0, TRANSFER_SIZE);
      if (read < 0) return returnAsLong(total);
      target.write$BArray$I$I(buffer, 0, read);
      total += read;
    }
  }
  skip$J(low: number, high: number): number {
    const wanted = numberOfLong(low, high);
    const buffer = new JavaByteArray(2048);
    let done = 0;
    while (done < wanted) {
      const read = this.read$BArray$I$I(buffer, 0, Math.min(buffer.length, wanted - done));
      if (read < 0) break;
      done += read;
    }
    return returnAsLong(done);
  }
  available$(): number {
    return 0;
  }
  close$(): void {}
  markSupported$(): Truth {
    return false;
  }
  mark$I(_limit: number): void {}
  reset$(): void {
    raiseJava(JavaIOException, 'mark/reset not supported');
  }
}

export class JavaByteArrayOutputStream extends javaClass('java.io.ByteArrayOutputStream', JavaOutputStream) {
  buf!: JavaByteArray;
  count!: number;

  override new$(): this {
    return this.new$I(32);
  }
  new$I(size: number): this {
    if (size < 0) raiseJava(JavaIllegalArgumentException, `Negative initial size: ${size}`);
    this.buf = new JavaByteArray(size);
    this.count = 0;
    return this;
  }
  override write$I(byte: number): void {
    if (this.count === this.buf.length) this.grow(1);
    this.buf[this.count++] = byte;
  }
  override write$BArray$I$I(bytes: JavaByteArray, start: number, count: number): void {
    checkSpan(start, count, bytes.length);
    if (this.count + count > this.buf.length) this.grow(count);
    copyNumbers(bytes, start, this.buf, this.count, count);
    this.count += count;
  }
  writeBytes$BArray(bytes: JavaByteArray): void {
    this.write$BArray$I$I(bytes, 0, bytes.length);
  }
  writeTo$OutputStream(target: JavaOutputStream): void {
    target.write$BArray$I$I(this.buf, 0, this.count);
  }
  size$(): number {
    return this.count;
  }
  reset$(): void {
    this.count = 0;
  }
  toByteArray$(): JavaByteArray {
    return this.buf.slice(0, this.count);
  }
  override toString$(): JavaString {
    return this.toString$Charset(JavaCharset.defaultCharset$());
  }
  toString$String(charset: JavaString): JavaString {
    return this.toString$Charset(charsetNamed(charset.text));
  }
  toString$Charset(charset: JavaCharset): JavaString {
    return new JavaString().new$BArray$I$I$Charset(this.buf, 0, this.count, charset);
  }

  private grow(extra: number): void {
    const larger = new JavaByteArray(Math.max(2 * this.buf.length, this.count + extra));
    larger.set(this.buf);
    this.buf = larger;
  }
}

export class JavaByteArrayInputStream extends javaClass('java.io.ByteArrayInputStream', JavaInputStream) {
  buf!: JavaByteArray;
  pos!: number;
  count!: number;
  mark!: number;

  new$BArray(bytes: JavaByteArray): this {
    return this.new$BArray$I$I(bytes, 0, bytes.length);
  }
  new$BArray$I$I(bytes: JavaByteArray, start: number, count: number): this {
    this.buf = bytes;
    this.pos = start;
    this.count = Math.min(start + count, bytes.length);
    this.mark = start;
    return this;
  }
  override read$(): number {
    return this.pos < this.count ? this.buf[this.pos++] & 0xff : -1;
  }
  override read$BArray$I$I(bytes: JavaByteArray, start: number, count: number): number {
    checkSpan(start, count, bytes.length);
    if (this.pos >= this.count) return -1;
    const taken = Math.min(count, this.count - this.pos);
    copyNumbers(this.buf, this.pos, bytes, start, taken);
    this.pos += taken;
    return taken;
  }
  override skip$J(low: number, high: number): number {
    const skipped = Math.max(0, Math.min(numberOfLong(low, high), this.count - this.pos));
    this.pos += skipped;
    return returnAsLong(skipped);
  }
  override available$(): number {
    return this.count - this.pos;
  }
  override markSupported$(): boolean {
    return true;
  }
  override mark$I(): void {
    this.mark = this.pos;
  }
  override reset$(): void {
    this.pos = this.mark;
  }
}

export class JavaFilterOutputStream extends javaClass('java.io.FilterOutputStream', JavaOutputStream) {
  out!: JavaOutputStream;
  isClosed!: boolean;

  new$OutputStream(out: JavaOutputStream): this {
    this.out = out;
    this.isClosed = false;
    return this;
  }
  override write$I(byte: number): void {
    this.out.write$I(byte);
  }
  override flush$(): void {
    this.out.flush$();
  }
  override close$(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    try {
      this.flush$();
    } finally {
      this.out.close$();
    }
  }
}

export class JavaFilterInputStream extends javaClass('java.io.FilterInputStream', JavaInputStream) {
  in!: JavaInputStream;

  new$InputStream(source: JavaInputStream): this {
    this.in = source;
    return this;
  }
  override read$(): number {
    return this.in.read$();
  }
  override read$BArray$I$I(bytes: JavaByteArray, start: number, count: number): number {
    return this.in.read$BArray$I$I(bytes, start, count);
  }
  override skip$J(low: number, high: number): number {
    return this.in.skip$J(low, high);
  }
  override available$(): number {
    return this.in.available$();
  }
  override close$(): void {
    this.in.close$();
  }
  override markSupported$(): Truth {
    return this.in.markSupported$();
  }
  override mark$I(limit: number): void {
    this.in.mark$I(limit);
  }
  override reset$(): void {
    this.in.reset$();
  }
}
