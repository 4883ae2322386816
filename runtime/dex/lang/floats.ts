// java.lang.Float and Double.

import { cellF32, cellF64, cellHigh, cellI32, cellLow, saturateToI64 } from '../../numerics.ts';
import { intResults } from '../../results.ts';
import { primitiveTypeOf } from '../arrays.ts';
import { currentMachine, refuseFeature } from '../current.ts';
import type { JavaObject, JavaRef } from '../object.ts';
import { javaClass, type LibraryClass } from '../types.ts';
import { sameBox } from './boxes.ts';
import { failToParse } from './integers.ts';
import { JavaComparable, JavaNumber } from './interfaces.ts';
import { compareNumbers, returnLong } from './longs.ts';
import { JavaString } from './string.ts';

/** As Java's cast does. */
export function saturateToInt(value: number): number {
  return Math.max(-0x80000000, Math.min(value, 0x7fffffff)) | 0;
}

/** A total order, with -0 below 0 and NaN above everything. */
function compareFloats(first: number, second: number): number {
  if (Number.isNaN(first) || Number.isNaN(second)) return Number(Number.isNaN(first)) - Number(Number.isNaN(second));
  return first === 0 && second === 0 ? compareNumbers(1 / first, 1 / second) : compareNumbers(first, second);
}

/** The text of a decimal number, in a form that `Number` reads. */
function decimalIn(string: JavaString): string {
  const { text } = string.trim$();
  if (/^[-+]?0x/i.test(text)) refuseFeature('parsing a hexadecimal float');
  const match = /^([-+]?(?:NaN|Infinity))$|^([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)[fFdD]?$/.exec(text);
  return match === null ? failToParse(string) : (match[1] ?? match[2]);
}

/** Rounding twice goes wrong only where the double falls midway between two floats. The digits then decide. */
function nearestFloat(decimal: string): number {
  const double = Number(decimal);
  const rounded = Math.fround(double);
  const other = 2 * double - rounded;
  if (!Number.isFinite(other) || other === rounded || Math.fround(other) !== other) return rounded;
  const [, whole, fraction, exponent] = /(\d*)\.?(\d*)(?:e(.*))?$/i.exec(decimal) as RegExpExecArray;
  const scale = Number(exponent ?? 0) - fraction.length;
  const tenTo = (power: number): bigint => BigInt(10) ** BigInt(Math.max(power, 0));
  const exact = (BigInt(whole + fraction) * tenTo(scale)) << BigInt(150);
  const midpoint = BigInt(Math.abs(double) * 2 ** 150) * tenTo(-scale);
  if (exact === midpoint) return rounded;
  const [smaller, larger] = Math.abs(rounded) < Math.abs(other) ? [rounded, other] : [other, rounded];
  return exact > midpoint ? larger : smaller;
}

interface FloatingBox extends JavaObject {
  value: number;
}

/** The methods that the two classes share. Java has no class in this place. */
function floatingBox(name: string): (new () => FloatingBox) & Pick<LibraryClass, 'type'> {
  return class Box extends javaClass(name, JavaNumber, JavaComparable) {
    value!: number;

    override intValue$(): number {
      return saturateToInt(this.value);
    }
    override longValue$(): number {
      return saturateToI64(this.value);
    }
    override floatValue$(): number {
      return Math.fround(this.value);
    }
    override doubleValue$(): number {
      return this.value;
    }
    isNaN$(): boolean {
      return Number.isNaN(this.value);
    }
    isInfinite$(): boolean {
      return Math.abs(this.value) === Infinity;
    }
    compareTo$Object(other: JavaObject): number {
      return compareFloats(this.value, sameBox(this, other).value);
    }
    override equals$Object(other: JavaRef): boolean {
      return other?.type === this.type && Object.is((other as Box).value, this.value);
    }
  };
}

export class JavaFloat extends floatingBox('java.lang.Float') {
  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('F'));
  }
  static valueOf$F(value: number): JavaFloat {
    return new JavaFloat().new$F(value);
  }
  static valueOf$String(string: JavaString): JavaFloat {
    return JavaFloat.valueOf$F(JavaFloat.parseFloat$String(string));
  }
  static parseFloat$String(string: JavaString): number {
    return nearestFloat(decimalIn(string));
  }
  static toString$F(value: number): JavaString {
    return JavaString.valueOf$F(value);
  }
  static compare$F$F(first: number, second: number): number {
    return compareFloats(first, second);
  }
  static isNaN$F(value: number): boolean {
    return Number.isNaN(value);
  }
  static isInfinite$F(value: number): boolean {
    return Math.abs(value) === Infinity;
  }
  static isFinite$F(value: number): boolean {
    return Number.isFinite(value);
  }
  static sum$F$F(first: number, second: number): number {
    return Math.fround(first + second);
  }
  static max$F$F(first: number, second: number): number {
    return Math.max(first, second);
  }
  static min$F$F(first: number, second: number): number {
    return Math.min(first, second);
  }
  static floatToRawIntBits$F(value: number): number {
    cellF32[0] = value;
    return cellI32[0];
  }
  static floatToIntBits$F(value: number): number {
    return Number.isNaN(value) ? 0x7fc00000 : JavaFloat.floatToRawIntBits$F(value);
  }
  static intBitsToFloat$I(bits: number): number {
    cellI32[0] = bits;
    return cellF32[0];
  }
  static hashCode$F(value: number): number {
    return JavaFloat.floatToIntBits$F(value);
  }

  new$F(value: number): this {
    this.value = value;
    return this;
  }
  new$D(value: number): this {
    return this.new$F(Math.fround(value));
  }
  compareTo$Float(other: JavaFloat): number {
    return compareFloats(this.value, other.value);
  }
  override hashCode$(): number {
    return JavaFloat.hashCode$F(this.value);
  }
  override toString$(): JavaString {
    return JavaString.valueOf$F(this.value);
  }
}

export class JavaDouble extends floatingBox('java.lang.Double') {
  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('D'));
  }
  static valueOf$D(value: number): JavaDouble {
    return new JavaDouble().new$D(value);
  }
  static valueOf$String(string: JavaString): JavaDouble {
    return JavaDouble.valueOf$D(JavaDouble.parseDouble$String(string));
  }
  static parseDouble$String(string: JavaString): number {
    return Number(decimalIn(string));
  }
  static toString$D(value: number): JavaString {
    return JavaString.valueOf$D(value);
  }
  static compare$D$D(first: number, second: number): number {
    return compareFloats(first, second);
  }
  static isNaN$D(value: number): boolean {
    return Number.isNaN(value);
  }
  static isInfinite$D(value: number): boolean {
    return Math.abs(value) === Infinity;
  }
  static isFinite$D(value: number): boolean {
    return Number.isFinite(value);
  }
  static sum$D$D(first: number, second: number): number {
    return first + second;
  }
  static max$D$D(first: number, second: number): number {
    return Math.max(first, second);
  }
  static min$D$D(first: number, second: number): number {
    return Math.min(first, second);
  }
  static doubleToRawLongBits$D(value: number): number {
    cellF64[0] = value;
    return returnLong(cellLow[0], cellHigh[0]);
  }
  static doubleToLongBits$D(value: number): number {
    return Number.isNaN(value) ? returnLong(0, 0x7ff80000) : JavaDouble.doubleToRawLongBits$D(value);
  }
  static longBitsToDouble$J(low: number, high: number): number {
    cellLow[0] = low;
    cellHigh[0] = high;
    return cellF64[0];
  }
  static hashCode$D(value: number): number {
    return JavaDouble.doubleToLongBits$D(value) ^ intResults[0];
  }

  new$D(value: number): this {
    this.value = value;
    return this;
  }

  compareTo$Double(other: JavaDouble): number {
    return compareFloats(this.value, other.value);
  }
  override hashCode$(): number {
    return JavaDouble.hashCode$D(this.value);
  }
  override toString$(): JavaString {
    return JavaString.valueOf$D(this.value);
  }
}
