// java.lang.Math. The transcendental functions are the host's, which may differ from Java's in the last place.

import { divideI64, remainderI64 } from '../../division.ts';
import { copySign, roundToEven, saturateToI64 } from '../../numerics.ts';
import { intResults } from '../../results.ts';
import { joinBigInt, splitBigInt } from '../../values.ts';
import { currentMachine } from '../current.ts';
import { dexDivideByZero } from '../faults.ts';
import { JavaObject } from '../object.ts';
import { javaClass } from '../types.ts';
import { JavaRandom } from '../util/random.ts';
import { JavaDouble, JavaFloat, saturateToInt } from './floats.ts';
import { JavaLong } from './long.ts';
import { returnLong } from './longs.ts';
import { JavaArithmeticException, raiseJava } from './throwable.ts';

function exactInt(value: number): number {
  return value === (value | 0) ? value | 0 : raiseJava(JavaArithmeticException, 'integer overflow');
}

function exactLong(value: bigint): number {
  return BigInt.asIntN(64, value) === value ? splitBigInt(value) : raiseJava(JavaArithmeticException, 'long overflow');
}

function addLongs(low: number, high: number, otherLow: number, otherHigh: number): number {
  return returnLong(low + otherLow, high + otherHigh + Number((low >>> 0) + (otherLow >>> 0) > 0xffffffff));
}

const negateLong = (low: number, high: number): number => addLongs(~low, ~high, 1, 0);

/** The next number away from zero, or towards it. */
function stepDouble(value: number, step: number): number {
  const low = addLongs(JavaDouble.doubleToRawLongBits$D(value), intResults[0], step, step >> 31);
  return JavaDouble.longBitsToDouble$J(low, intResults[0]);
}

const stepFloat = (value: number, step: number): number =>
  JavaFloat.intBitsToFloat$I(JavaFloat.floatToRawIntBits$F(value) + step);

function nextAbove(value: number, stepBy: (value: number, step: number) => number): number {
  return value < Infinity ? stepBy(value + 0, value < 0 ? -1 : 1) : value;
}

function nextTowards(value: number, goal: number, stepBy: (value: number, step: number) => number): number {
  if (value < goal) return nextAbove(value, stepBy);
  if (value > goal) return -nextAbove(-value, stepBy);
  return value === goal ? goal : NaN;
}

function unitInLastPlace(value: number, stepBy: (value: number, step: number) => number): number {
  const size = Math.abs(value);
  if (!Number.isFinite(size)) return size;
  return stepBy(size, 1) < Infinity ? stepBy(size, 1) - size : size - stepBy(size, -1);
}

function createSharedRandom(): JavaRandom {
  return new JavaRandom().new$();
}

export class JavaMath extends javaClass('java.lang.Math', JavaObject) {
  static abs$I(value: number): number {
    return Math.abs(value) | 0;
  }
  static abs$J(low: number, high: number): number {
    return high < 0 ? negateLong(low, high) : returnLong(low, high);
  }
  static abs$F(value: number): number {
    return Math.abs(value);
  }
  static signum$F(value: number): number {
    return Math.sign(value);
  }
  static copySign$F$F(magnitude: number, sign: number): number {
    return copySign(magnitude, sign);
  }
  static abs$D(value: number): number {
    return Math.abs(value);
  }
  static signum$D(value: number): number {
    return Math.sign(value);
  }
  static copySign$D$D(magnitude: number, sign: number): number {
    return copySign(magnitude, sign);
  }
  static max$I$I(first: number, second: number): number {
    return Math.max(first, second);
  }
  static max$F$F(first: number, second: number): number {
    return Math.max(first, second);
  }
  static max$D$D(first: number, second: number): number {
    return Math.max(first, second);
  }
  static max$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return JavaLong.max$J$J(low, high, otherLow, otherHigh);
  }
  static min$I$I(first: number, second: number): number {
    return Math.min(first, second);
  }
  static min$F$F(first: number, second: number): number {
    return Math.min(first, second);
  }
  static min$D$D(first: number, second: number): number {
    return Math.min(first, second);
  }
  static min$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return JavaLong.min$J$J(low, high, otherLow, otherHigh);
  }
  static sqrt$D(value: number): number {
    return Math.sqrt(value);
  }
  static cbrt$D(value: number): number {
    return Math.cbrt(value);
  }
  static floor$D(value: number): number {
    return Math.floor(value);
  }
  static ceil$D(value: number): number {
    return Math.ceil(value);
  }
  static sin$D(value: number): number {
    return Math.sin(value);
  }
  static cos$D(value: number): number {
    return Math.cos(value);
  }
  static tan$D(value: number): number {
    return Math.tan(value);
  }
  static asin$D(value: number): number {
    return Math.asin(value);
  }
  static acos$D(value: number): number {
    return Math.acos(value);
  }
  static atan$D(value: number): number {
    return Math.atan(value);
  }
  static sinh$D(value: number): number {
    return Math.sinh(value);
  }
  static cosh$D(value: number): number {
    return Math.cosh(value);
  }
  static tanh$D(value: number): number {
    return Math.tanh(value);
  }
  static exp$D(value: number): number {
    return Math.exp(value);
  }
  static expm1$D(value: number): number {
    return Math.expm1(value);
  }
  static log$D(value: number): number {
    return Math.log(value);
  }
  static log10$D(value: number): number {
    return Math.log10(value);
  }
  static log1p$D(value: number): number {
    return Math.log1p(value);
  }
  static atan2$D$D(first: number, second: number): number {
    return Math.atan2(first, second);
  }
  static hypot$D$D(first: number, second: number): number {
    return Math.hypot(first, second);
  }
  static pow$D$D(base: number, exponent: number): number {
    return base ** exponent;
  }
  static rint$D(value: number): number {
    return roundToEven(value);
  }
  static round$F(value: number): number {
    return saturateToInt(Math.round(value));
  }
  static round$D(value: number): number {
    return saturateToI64(Math.round(value));
  }
  static toRadians$D(value: number): number {
    return value * (Math.PI / 180);
  }
  static toDegrees$D(value: number): number {
    return value * (180 / Math.PI);
  }
  static nextUp$F(value: number): number {
    return nextAbove(value, stepFloat);
  }
  static nextDown$F(value: number): number {
    return -nextAbove(-value, stepFloat);
  }
  static nextAfter$F$D(value: number, goal: number): number {
    return nextTowards(value, goal, stepFloat);
  }
  static ulp$F(value: number): number {
    return unitInLastPlace(value, stepFloat);
  }
  static nextUp$D(value: number): number {
    return nextAbove(value, stepDouble);
  }
  static nextDown$D(value: number): number {
    return -nextAbove(-value, stepDouble);
  }
  static nextAfter$D$D(value: number, goal: number): number {
    return nextTowards(value, goal, stepDouble);
  }
  static ulp$D(value: number): number {
    return unitInLastPlace(value, stepDouble);
  }
  static getExponent$F(value: number): number {
    return ((JavaFloat.floatToRawIntBits$F(value) >> 23) & 0xff) - 127;
  }
  static getExponent$D(value: number): number {
    JavaDouble.doubleToRawLongBits$D(value);
    return ((intResults[0] >> 20) & 0x7ff) - 1023;
  }
  static random$(): number {
    return currentMachine().stateOf(createSharedRandom).nextDouble$();
  }
  static addExact$I$I(first: number, second: number): number {
    return exactInt(first + second);
  }
  static addExact$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return exactLong(joinBigInt(low, high) + joinBigInt(otherLow, otherHigh));
  }
  static subtractExact$I$I(first: number, second: number): number {
    return exactInt(first - second);
  }
  static subtractExact$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return exactLong(joinBigInt(low, high) - joinBigInt(otherLow, otherHigh));
  }
  static multiplyExact$I$I(first: number, second: number): number {
    return exactInt(first * second);
  }
  static multiplyExact$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return exactLong(joinBigInt(low, high) * joinBigInt(otherLow, otherHigh));
  }
  static negateExact$I(value: number): number {
    return exactInt(-value);
  }
  static incrementExact$I(value: number): number {
    return exactInt(value + 1);
  }
  static decrementExact$I(value: number): number {
    return exactInt(value - 1);
  }
  static toIntExact$J(low: number, high: number): number {
    return exactInt(high === low >> 31 ? low : Infinity);
  }
  static multiplyHigh$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    return splitBigInt((joinBigInt(low, high) * joinBigInt(otherLow, otherHigh)) >> BigInt(64));
  }
  static floorDiv$I$I(dividend: number, divisor: number): number {
    return Math.floor(dividend / (divisor || dexDivideByZero())) | 0;
  }
  static floorMod$I$I(dividend: number, divisor: number): number {
    return (dividend - Math.imul(JavaMath.floorDiv$I$I(dividend, divisor), divisor)) | 0;
  }
  static floorDiv$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    if ((otherLow & otherHigh) === -1) return negateLong(low, high);
    const isWhole = (JavaMath.floorMod$J$J(low, high, otherLow, otherHigh) | intResults[0]) === 0;
    const correction = isWhole ? 0 : (high ^ otherHigh) >> 31;
    return addLongs(divideI64(low, high, otherLow, otherHigh), intResults[0], correction, correction);
  }
  static floorMod$J$J(low: number, high: number, otherLow: number, otherHigh: number): number {
    if ((otherLow | otherHigh) === 0) dexDivideByZero();
    const rest = remainderI64(low, high, otherLow, otherHigh);
    return (rest | intResults[0]) !== 0 && (high ^ otherHigh) < 0
      ? addLongs(rest, intResults[0], otherLow, otherHigh)
      : rest;
  }
}
