// Number literals as WebAssembly's text format spells them, to and from their exact bits.

export interface FloatFormat {
  readonly width: 32 | 64;
  /** Stored bits of the significand. */
  readonly fractionBits: number;
  readonly bias: number;
}

export const F32: FloatFormat = { width: 32, fractionBits: 23, bias: 127 };
export const F64: FloatFormat = { width: 64, fractionBits: 52, bias: 1023 };

const DIGITS = '[0-9][0-9_]*';
const HEX_DIGITS = '[0-9a-fA-F][0-9a-fA-F_]*';
const INTEGER = new RegExp(`^[+-]?(?:${DIGITS}|0x${HEX_DIGITS})$`);
const DECIMAL_FLOAT = new RegExp(`^(${DIGITS})(?:\\.(${DIGITS})?)?(?:[eE]([+-]?${DIGITS}))?$`);
const HEX_FLOAT = new RegExp(`^0x(${HEX_DIGITS})(?:\\.(${HEX_DIGITS})?)?(?:[pP]([+-]?${DIGITS}))?$`);
const SPECIAL_FLOAT = new RegExp(`^(?:inf|nan|nan:0x${HEX_DIGITS})$`);

/** No double needs more digits than this to be told from its neighbours; the rest only break a tie. */
const SIGNIFICANT_DIGITS = 800;

/** Past two to this power, either way, every literal overflows or rounds to zero. */
const EXPONENT_RANGE = 1200;

/** An underscore may only stand between two digits. */
function hasStrayUnderscore(text: string): boolean {
  return (text.includes('0x') ? /_(?![0-9a-fA-F])/ : /_(?![0-9])/).test(text);
}

function withoutSign(text: string): string {
  return text[0] === '+' || text[0] === '-' ? text.slice(1) : text;
}

export function isIntegerLiteral(text: string): boolean {
  return INTEGER.test(text) && !hasStrayUnderscore(text);
}

/** Integers are float literals too. */
export function isFloatLiteral(text: string): boolean {
  const magnitude = withoutSign(text);
  const matches = DECIMAL_FLOAT.test(magnitude) || HEX_FLOAT.test(magnitude) || SPECIAL_FLOAT.test(magnitude);
  return matches && !hasStrayUnderscore(text);
}

/** An integer literal as a signed value of `width` bits, or `undefined` if it fits neither signed nor unsigned. */
export function integerValue(literal: string, width: number): bigint | undefined {
  const digits = withoutSign(literal).replaceAll('_', '');
  if (digits.replace(/^0x?0*/, '').length > 20) return undefined;
  const value = literal[0] === '-' ? -BigInt(digits) : BigInt(digits);
  const signed = BigInt.asIntN(width, value);
  return signed === value || BigInt.asUintN(width, value) === value ? signed : undefined;
}

function infinityBits({ fractionBits, bias }: FloatFormat): bigint {
  return BigInt(2 * bias + 1) << BigInt(fractionBits);
}

function quietBit({ fractionBits }: FloatFormat): bigint {
  return 1n << BigInt(fractionBits - 1);
}

export function canonicalNaNBits(format: FloatFormat): bigint {
  return infinityBits(format) | quietBit(format);
}

export function isNaNBits(bits: bigint, format: FloatFormat): boolean {
  return BigInt.asUintN(format.width - 1, bits) > infinityBits(format);
}

/** The bits of a float literal, or `undefined` if it is out of range. */
export function floatBits(literal: string, format: FloatFormat): bigint | undefined {
  const bits = magnitudeBits(withoutSign(literal).replaceAll('_', ''), format);
  return bits !== undefined && literal[0] === '-' ? bits | (1n << BigInt(format.width - 1)) : bits;
}

function magnitudeBits(text: string, format: FloatFormat): bigint | undefined {
  if (text === 'inf') return infinityBits(format);
  if (text === 'nan') return canonicalNaNBits(format);
  if (text.startsWith('nan:')) {
    const payload = BigInt(text.slice('nan:'.length));
    return payload > 0n && payload < 2n * quietBit(format) ? infinityBits(format) | payload : undefined;
  }
  const isHex = text.startsWith('0x');
  const [, whole, fraction = '', exponent = '0'] = (isHex ? HEX_FLOAT : DECIMAL_FLOAT).exec(text) as string[];
  const allDigits = (whole + fraction).replace(/^0+/, '');
  if (allDigits === '') return 0n;
  const tieBreaker = /[^0]/.test(allDigits.slice(SIGNIFICANT_DIGITS)) ? '1' : '';
  const digits = allDigits.slice(0, SIGNIFICANT_DIGITS) + tieBreaker;
  const pointShift = allDigits.length - digits.length - fraction.length;

  // The value is `significand * base ** power`.
  const significand = BigInt(isHex ? `0x${digits}` : digits);
  const base = isHex ? 2 : 10;
  const power = Number(exponent) + (isHex ? 4 * pointShift : pointShift);
  const roughExponent = bitLength(significand) + power * Math.log2(base);
  if (Math.abs(roughExponent) > EXPONENT_RANGE) return roughExponent < 0 ? 0n : undefined;
  const scale = BigInt(base) ** BigInt(Math.abs(power));
  const bits = power < 0 ? nearestFloat(significand, scale, format) : nearestFloat(significand * scale, 1n, format);
  return bits < infinityBits(format) ? bits : undefined;
}

function bitLength(value: bigint): number {
  return value.toString(2).length;
}

/** Rounds a positive fraction once, ties to even. Going through a double first would round an f32 twice. */
function nearestFloat(numerator: bigint, denominator: bigint, { fractionBits, bias }: FloatFormat): bigint {
  const overPowerOfTwo = (power: number): [bigint, bigint] =>
    power < 0 ? [numerator << BigInt(-power), denominator] : [numerator, denominator << BigInt(power)];
  const estimate = bitLength(numerator) - bitLength(denominator);
  const [top, bottom] = overPowerOfTwo(estimate);
  const exponent = Math.max(top < bottom ? estimate - 1 : estimate, 1 - bias);
  const [dividend, divisor] = overPowerOfTwo(exponent - fractionBits);
  const truncated = dividend / divisor;
  const twiceRemainder = 2n * (dividend % divisor);
  const roundsUp = twiceRemainder > divisor || (twiceRemainder === divisor && truncated % 2n === 1n);
  // The significand's leading bit adds one to the exponent field, which also covers subnormals and a carry.
  return (BigInt(exponent + bias - 1) << BigInt(fractionBits)) + truncated + (roundsUp ? 1n : 0n);
}

const scratch = new DataView(new ArrayBuffer(8));

/** A short literal that reads back as exactly these bits. */
export function floatLiteral(bits: bigint, format: FloatFormat): string {
  const sign = BigInt.asIntN(format.width, bits) < 0n ? '-' : '';
  const magnitude = BigInt.asUintN(format.width - 1, bits);
  const payload = magnitude - infinityBits(format);
  if (payload === 0n) return `${sign}inf`;
  if (payload === quietBit(format)) return `${sign}nan`;
  if (payload > 0n) return `${sign}nan:0x${payload.toString(16)}`;
  scratch.setBigUint64(0, magnitude, true);
  if (format.width === 64) return `${sign}${scratch.getFloat64(0, true)}`;
  const value = scratch.getFloat32(0, true);
  for (let precision = 1; ; precision++) {
    const literal = String(Number(value.toPrecision(precision)));
    if (Math.fround(Number(literal)) === value && floatBits(literal, format) === magnitude) return sign + literal;
  }
}
