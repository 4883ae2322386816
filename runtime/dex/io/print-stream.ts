// java.io.PrintStream.

import type { JavaByteArray, JavaCharArray, JavaObjectArray } from '../arrays.ts';
import { charsetNamed, JavaCharset } from '../lang/charset.ts';
import { JavaAppendable } from '../lang/interfaces.ts';
import { JavaString } from '../lang/string.ts';
import { JavaIOException, requireRef } from '../lang/throwable.ts';
import { type JavaRef, textOfRef } from '../object.ts';
import { javaClass } from '../types.ts';
import { JavaFilterOutputStream, type JavaOutputStream } from './streams.ts';

export class JavaPrintStream extends javaClass('java.io.PrintStream', JavaFilterOutputStream, JavaAppendable) {
  charset!: JavaCharset;
  flushesItself!: boolean;
  hasFailed!: boolean;
  /** A high surrogate that ended the last text, and waits for its other half. */
  unfinished!: string;

  override new$OutputStream(out: JavaOutputStream): this {
    return this.new$OutputStream$Z(out, 0);
  }
  new$OutputStream$Z(out: JavaOutputStream, flushes: number): this {
    return this.new$OutputStream$Z$Charset(out, flushes, JavaCharset.defaultCharset$());
  }
  new$OutputStream$Z$String(out: JavaOutputStream, flushes: number, charset: JavaString): this {
    return this.new$OutputStream$Z$Charset(out, flushes, charsetNamed(charset.text));
  }
  new$OutputStream$Z$Charset(out: JavaOutputStream, flushes: number, charset: JavaCharset): this {
    this.charset = charset;
    this.flushesItself = flushes !== 0;
    this.hasFailed = false;
    this.unfinished = '';
    return super.new$OutputStream(requireRef(out));
  }
  override write$I(byte: number): void {
    this.attempt(byte === 0x0a, () => this.out.write$I(byte));
  }
  override write$BArray$I$I(bytes: JavaByteArray, start: number, count: number): void {
    this.attempt(true, () => this.out.write$BArray$I$I(bytes, start, count));
  }
  override flush$(): void {
    this.attempt(false, () => this.out.flush$());
  }
  override close$(): void {
    if (!this.isClosed)
      this.attempt(false, () => {
        if (this.unfinished !== '') this.writeEncoded(this.unfinished);
        this.out.flush$();
        this.out.close$();
      });
    this.isClosed = true;
  }
  checkError$(): boolean {
    if (!this.isClosed) this.flush$();
    return this.hasFailed;
  }

  println$(): void {
    this.writeText('\n');
  }
  print$String(string: JavaString | null): void {
    this.writeText(textOfRef(string));
  }
  println$String(string: JavaString | null): void {
    if (this.type === JavaPrintStream.type) {
      this.writeText(`${textOfRef(string)}\n`);
    } else {
      this.print$String(string);
      this.writeText('\n');
    }
  }
  print$Object(object: JavaRef): void {
    this.writeText(textOfRef(JavaString.valueOf$Object(object)));
  }
  println$Object(object: JavaRef): void {
    this.println$String(JavaString.valueOf$Object(object));
  }
  print$CArray(chars: JavaCharArray): void {
    this.writeText(textOfRef(JavaString.valueOf$CArray(chars)));
  }
  println$CArray(chars: JavaCharArray): void {
    this.println$String(JavaString.valueOf$CArray(chars));
  }
  print$J(low: number, high: number): void {
    this.writeText(textOfRef(JavaString.valueOf$J(low, high)));
  }
  println$J(low: number, high: number): void {
    this.println$String(JavaString.valueOf$J(low, high));
  }
  print$Z(value: number): void {
    this.writeText(textOfRef(JavaString.valueOf$Z(value)));
  }
  println$Z(value: number): void {
    this.println$String(JavaString.valueOf$Z(value));
  }
  print$C(value: number): void {
    this.writeText(textOfRef(JavaString.valueOf$C(value)));
  }
  println$C(value: number): void {
    this.println$String(JavaString.valueOf$C(value));
  }
  print$I(value: number): void {
    this.writeText(textOfRef(JavaString.valueOf$I(value)));
  }
  println$I(value: number): void {
    this.println$String(JavaString.valueOf$I(value));
  }
  print$F(value: number): void {
    this.writeText(textOfRef(JavaString.valueOf$F(value)));
  }
  println$F(value: number): void {
    this.println$String(JavaString.valueOf$F(value));
  }
  print$D(value: number): void {
    this.writeText(textOfRef(JavaString.valueOf$D(value)));
  }
  println$D(value: number): void {
    this.println$String(JavaString.valueOf$D(value));
  }
  append$C(unit: number): this {
    this.print$C(unit);
    return this;
  }
  append$CharSequence(sequence: JavaRef): this {
    this.print$String(JavaString.valueOf$Object(sequence));
    return this;
  }
  format$String$ObjectArray(format: JavaString, args: JavaObjectArray | null): this {
    return this.append$CharSequence(JavaString.format$String$ObjectArray(format, args));
  }
  format$Locale$String$ObjectArray(_: JavaRef, format: JavaString, args: JavaObjectArray | null): this {
    return this.format$String$ObjectArray(format, args);
  }
  printf$String$ObjectArray(format: JavaString, args: JavaObjectArray | null): this {
    return this.format$String$ObjectArray(format, args);
  }
  printf$Locale$String$ObjectArray(_: JavaRef, format: JavaString, args: JavaObjectArray | null): this {
    return this.format$String$ObjectArray(format, args);
  }

  private writeText(text: string): void {
    const joined = this.unfinished + text;
    const isCutShort = (joined.charCodeAt(joined.length - 1) & 0xfc00) === 0xd800;
    this.unfinished = isCutShort ? joined.slice(-1) : '';
    this.writeEncoded(isCutShort ? joined.slice(0, -1) : joined);
  }

  private writeEncoded(text: string): void {
    const bytes = this.charset.encode(text);
    // Only the first text has a byte-order mark.
    if (text !== '' && this.charset.name === 'UTF-16') this.charset = charsetNamed('UTF-16BE');
    this.write$BArray$I$I(bytes, 0, bytes.length);
  }

  /** A print stream notes a failure, and does not throw it. */
  private attempt(mayFlush: boolean, action: () => void): void {
    this.hasFailed ||= this.isClosed;
    if (this.isClosed) return;
    try {
      action();
      if (mayFlush && this.flushesItself) this.out.flush$();
    } catch (thrown) {
      if (!(thrown instanceof JavaIOException)) throw thrown;
      this.hasFailed = true;
    }
  }
}
