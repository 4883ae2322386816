// DataInputStream and DataOutputStream.

import { intResults } from '../../results.ts';
import { JavaByteArray } from '../arrays.ts';
import { JavaDouble, JavaFloat } from '../lang/floats.ts';
import { returnLong } from '../lang/longs.ts';
import { type JavaString, newJavaString } from '../lang/string.ts';
import { JavaEOFException, JavaUTFDataFormatException, raiseJava } from '../lang/throwable.ts';
import { javaClass, javaInterface } from '../types.ts';
import { JavaFilterInputStream, JavaFilterOutputStream, type JavaOutputStream } from './streams.ts';

export class JavaDataInput extends javaInterface('java.io.DataInput') {}
export class JavaDataOutput extends javaInterface('java.io.DataOutput') {}

export class JavaDataOutputStream extends javaClass(
  'java.io.DataOutputStream',
  JavaFilterOutputStream,
  JavaDataOutput,
) {
  written!: number;

  override new$OutputStream(out: JavaOutputStream): this {
    this.written = 0;
    return super.new$OutputStream(out);
  }
  size$(): number {
    return this.written;
  }
  override write$I(byte: number): void {
    this.writeBigEndian(byte, 1);
  }
  override write$BArray$I$I(bytes: JavaByteArray, start: number, count: number): void {
    this.out.write$BArray$I$I(bytes, start, count);
    this.written += count;
  }
  writeBoolean$Z(value: number): void {
    this.writeBigEndian(value, 1);
  }
  writeByte$I(value: number): void {
    this.writeBigEndian(value, 1);
  }
  writeShort$I(value: number): void {
    this.writeBigEndian(value, 2);
  }
  writeChar$I(value: number): void {
    this.writeBigEndian(value, 2);
  }
  writeInt$I(value: number): void {
    this.writeBigEndian(value, 4);
  }
  writeLong$J(low: number, high: number): void {
    this.writeBigEndian(high, 4);
    this.writeBigEndian(low, 4);
  }
  writeFloat$F(value: number): void {
    this.writeInt$I(JavaFloat.floatToIntBits$F(value));
  }
  writeDouble$D(value: number): void {
    this.writeLong$J(JavaDouble.doubleToLongBits$D(value), intResults[0]);
  }
  writeBytes$String({ text }: JavaString): void {
    for (let i = 0; i < text.length; i++) this.writeBigEndian(text.charCodeAt(i), 1);
  }
  writeChars$String({ text }: JavaString): void {
    for (let i = 0; i < text.length; i++) this.writeBigEndian(text.charCodeAt(i), 2);
  }
  writeUTF$String({ text }: JavaString): void {
    const bytes: number[] = [];
    for (let i = 0; i < text.length; i++) {
      const unit = text.charCodeAt(i);
      if (unit > 0x7ff) bytes.push(0xe0 | (unit >> 12), 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
      else if (unit > 0x7f || unit === 0) bytes.push(0xc0 | (unit >> 6), 0x80 | (unit & 0x3f));
      else bytes.push(unit);
    }
    if (bytes.length > 0xffff) raiseJava(JavaUTFDataFormatException, `encoded string too long: ${bytes.length} bytes`);
    this.writeShort$I(bytes.length);
    this.write$BArray(new JavaByteArray(bytes));
  }

  private writeBigEndian(value: number, size: number): void {
    for (let shift = 8 * size - 8; shift >= 0; shift -= 8) this.out.write$I((value >> shift) & 0xff);
    this.written += size;
  }
}

export class JavaDataInputStream extends javaClass('java.io.DataInputStream', JavaFilterInputStream, JavaDataInput) {
  readFully$BArray(bytes: JavaByteArray): void {
    this.readFully$BArray$I$I(bytes, 0, bytes.length);
  }
  readFully$BArray$I$I(bytes: JavaByteArray, start: number, count: number): void {
    if (this.readNBytes$BArray$I$I(bytes, start, count) < count) raiseJava(JavaEOFException);
  }
  skipBytes$I(count: number): number {
    return this.in.skip$J(count, count >> 31);
  }
  readUnsignedByte$(): number {
    const byte = this.in.read$();
    return byte < 0 ? raiseJava(JavaEOFException) : byte;
  }
  readBoolean$(): boolean {
    return this.readUnsignedByte$() !== 0;
  }
  readByte$(): number {
    return (this.readUnsignedByte$() << 24) >> 24;
  }
  readUnsignedShort$(): number {
    return (this.readUnsignedByte$() << 8) | this.readUnsignedByte$();
  }
  readShort$(): number {
    return (this.readUnsignedShort$() << 16) >> 16;
  }
  readChar$(): number {
    return this.readUnsignedShort$();
  }
  readInt$(): number {
    return (this.readUnsignedShort$() << 16) | this.readUnsignedShort$();
  }
  readLong$(): number {
    const high = this.readInt$();
    return returnLong(this.readInt$(), high);
  }
  readFloat$(): number {
    return JavaFloat.intBitsToFloat$I(this.readInt$());
  }
  readDouble$(): number {
    return JavaDouble.longBitsToDouble$J(this.readLong$(), intResults[0]);
  }
  readUTF$(): JavaString {
    const bytes = new JavaByteArray(this.readUnsignedShort$());
    this.readFully$BArray(bytes);
    let position = 0;
    const next = (mask: number, marks: number): number =>
      (bytes[position] & ~mask & 0xff) === marks
        ? bytes[position++] & mask
        : raiseJava(JavaUTFDataFormatException, `malformed input around byte ${position}`);
    let text = '';
    while (position < bytes.length) {
      if (bytes[position] >= 0) text += String.fromCharCode(next(0x7f, 0));
      else if (bytes[position] & 0x20)
        text += String.fromCharCode((next(0xf, 0xe0) << 12) | (next(0x3f, 0x80) << 6) | next(0x3f, 0x80));
      else text += String.fromCharCode((next(0x1f, 0xc0) << 6) | next(0x3f, 0x80));
    }
    return newJavaString(text);
  }
}
