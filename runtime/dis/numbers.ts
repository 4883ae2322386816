// Numbers as text, in Inferno's spelling.

const WHOLE_NUMBER = /^[ \t\n\f\r\v]*([-+]?)(\d*)/;
const REAL_NUMBER = /^[ \t\n\f\r\v]*([-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|Infinity|NaN))/;

/** The value is 0.`digits` times ten to the `point`. The digits have no trailing zero, and zero is "0" with point 1. */
export interface Decimal {
  readonly digits: string;
  readonly point: number;
}

/** Saturates. */
export function parseDisWord(text: string): number {
  const [, sign, digits] = WHOLE_NUMBER.exec(text) as RegExpExecArray;
  return Math.max(-0x80000000, Math.min(Number(`${sign}0${digits}`), 0x7fffffff)) | 0;
}

/** The caller keeps 64 bits, which only the last 64 digits affect. */
export function parseDisBig(text: string): bigint {
  const [, sign, digits] = WHOLE_NUMBER.exec(text) as RegExpExecArray;
  const magnitude = BigInt(`0${digits.slice(-64)}`);
  return sign === '-' ? -magnitude : magnitude;
}

export function parseDisReal(text: string): number {
  return Number(REAL_NUMBER.exec(text)?.[1] ?? 0);
}

/** JavaScript does not keep the sign of a NaN, so none has one. */
export const isNegativeReal = (real: number): boolean => real < 0 || Object.is(real, -0);

/** The fewest digits that give a finite magnitude back. */
export function shortestDecimal(magnitude: number): Decimal {
  const [mantissa, exponent] = magnitude.toExponential().split('e');
  return { digits: mantissa.replace('.', ''), point: Number(exponent) + 1 };
}

/** Every digit of a finite magnitude. */
export function exactDecimal(magnitude: number): Decimal {
  let whole = magnitude;
  let doublings = 0;
  for (; !Number.isInteger(whole); doublings++) whole *= 2;
  const digits = String(BigInt(whole) * BigInt(5) ** BigInt(doublings));
  return { digits: digits.replace(/0+$/, '') || '0', point: digits.length - doublings };
}

/** Keeps the first `count` digits. A tie goes to the even digit, which JavaScript's own methods would not do. */
export function roundDecimal({ digits, point }: Decimal, count: number): Decimal {
  if (count >= digits.length) return { digits, point };
  const kept = digits.slice(0, Math.max(count, 0));
  const rest = count < 0 ? '' : digits.slice(count);
  const goesUp = rest > '5' || (rest === '5' && /[13579]$/.test(kept));
  const rounded = String(BigInt(`0${kept}`) + BigInt(Number(goesUp)));
  if (rounded === '0') return { digits: '0', point: 1 };
  return { digits: rounded.replace(/0+$/, ''), point: point + rounded.length - kept.length };
}

export function spellExponent(exponent: number): string {
  return `e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

/** As `%g` with no width or precision. */
export function formatShortestReal(real: number): string {
  if (!Number.isFinite(real)) return String(real);
  const sign = isNegativeReal(real) ? '-' : '';
  const { digits, point } = shortestDecimal(Math.abs(real));
  if (point <= -4 || point > digits.length + 5) {
    return `${sign}${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}${spellExponent(point - 1)}`;
  }
  if (point <= 0) return `${sign}.${'0'.repeat(-point)}${digits}`;
  return (
    sign + (point < digits.length ? `${digits.slice(0, point)}.${digits.slice(point)}` : digits.padEnd(point, '0'))
  );
}
