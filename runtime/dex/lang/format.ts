// `String.format` and `printf`, for the conversions b, c, d, e, f, h, n, o, s, x and %.

import { joinBigInt } from '../../values.ts';
import { refuseFeature } from '../current.ts';
import { javaNameOf } from '../descriptors.ts';
import { type JavaObject, type JavaRef, textOfRef } from '../object.ts';
import { letterOfBox, unboxLanes } from './boxes.ts';
import { type DecimalDigits, decimalDigitsOf } from './float-text.ts';
import { JavaIllegalFormatConversionException, JavaMissingFormatArgumentException, raiseJava } from './throwable.ts';

interface Specifier {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  readonly conversion: string;
}

const INTEGER_BITS: Readonly<Record<string, number>> = { B: 8, S: 16, I: 32, J: 64 };

/** The digits of the number times `10^places`, rounded half up. */
function roundDigits({ digits, point }: DecimalDigits, places: number): string {
  const kept = point + places;
  if (kept < 0) return '0';
  return `${BigInt(digits.slice(0, kept).padEnd(kept, '0')) + BigInt(digits[kept] >= '5')}`;
}

function withPoint(digits: string, places: number): string {
  const padded = digits.padStart(places + 1, '0');
  return places === 0 ? padded : `${padded.slice(0, -places)}.${padded.slice(-places)}`;
}

function formatMagnitude(value: number, { conversion, precision = 6 }: Specifier): string {
  const decimal = decimalDigitsOf(value, false);
  if (conversion === 'f') return withPoint(roundDigits(decimal, precision), precision);
  const digits = roundDigits({ ...decimal, point: 1 }, precision);
  const exponent = decimal.point - 1 + Number(digits.length > precision + 1);
  const power = `${exponent < 0 ? '-' : '+'}${`${Math.abs(exponent)}`.padStart(2, '0')}`;
  return `${withPoint(digits.slice(0, precision + 1), precision)}e${power}`;
}

function formatSigned(magnitude: string, isNegative: boolean, { flags, width }: Specifier): string {
  let digits = magnitude;
  if (flags.includes(',')) digits = digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
  let [before, after] = [/[+ ]/.exec(flags)?.[0] ?? '', ''];
  if (isNegative) [before, after] = flags.includes('(') ? '()' : ['-', ''];
  const isPadded = flags.includes('0') && magnitude !== 'Infinity';
  return before + digits.padStart(isPadded ? width - before.length - after.length : 0, '0') + after;
}

function formatInteger(value: bigint, bits: number, specifier: Specifier): string {
  const { conversion, flags, width } = specifier;
  if (conversion === 'd') return formatSigned(`${value < 0 ? -value : value}`, value < 0, specifier);
  const prefix = flags.includes('#') ? (conversion === 'x' ? '0x' : '0') : '';
  const digits = BigInt.asUintN(bits, value).toString(conversion === 'x' ? 16 : 8);
  return prefix + digits.padStart(flags.includes('0') ? width - prefix.length : 0, '0');
}

function formatBox(argument: JavaObject, specifier: Specifier): string {
  const { conversion } = specifier;
  const letter = letterOfBox(argument.type.descriptor) ?? 'L';
  const [value, high] = unboxLanes(argument) as number[];
  if (conversion === 'c' && 'CBSI'.includes(letter)) return String.fromCodePoint(value);
  if ('dox'.includes(conversion) && letter in INTEGER_BITS) {
    return formatInteger(letter === 'J' ? joinBigInt(value, high) : BigInt(value), INTEGER_BITS[letter], specifier);
  }
  if (!'ef'.includes(conversion) || !'FD'.includes(letter)) {
    raiseJava(JavaIllegalFormatConversionException, `${conversion} != ${javaNameOf(argument.type.descriptor)}`);
  }
  if (Number.isNaN(value)) return 'NaN';
  const magnitude = Number.isFinite(value) ? formatMagnitude(Math.abs(value), specifier) : 'Infinity';
  return formatSigned(magnitude, value < 0 || Object.is(value, -0), specifier);
}

function formatArgument(argument: JavaRef, specifier: Specifier): string {
  const { conversion, precision } = specifier;
  if (conversion === 'b') {
    const isBoolean = argument !== null && letterOfBox(argument.type.descriptor) === 'Z';
    return (isBoolean ? textOfRef(argument) : `${argument !== null}`).slice(0, precision);
  }
  if (conversion === 's' || argument === null) return textOfRef(argument).slice(0, precision);
  return conversion === 'h'
    ? (argument.hashCode$() >>> 0).toString(16).slice(0, precision)
    : formatBox(argument, specifier);
}

export function formatAsJava(format: string, args: readonly JavaRef[]): string {
  let next = 0;
  let last = -1;
  const specifiers = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d*)(?:\.(\d+))?([\s\S]?)/g;
  return format.replace(specifiers, (whole, position, flags: string, width, precision, letter: string) => {
    if (!/[bBcCdeEfhHnosSxX%]/.test(letter)) refuseFeature(`the format specifier ${whole}`);
    const conversion = letter.toLowerCase();
    let text = letter === 'n' ? '\n' : '%';
    if (letter !== 'n' && letter !== '%') {
      if (!flags.includes('<')) last = position === undefined ? next++ : position - 1;
      if (!(last in args)) raiseJava(JavaMissingFormatArgumentException, `Format specifier '${whole}'`);
      text = formatArgument(args[last], {
        flags,
        width: Number(width),
        precision: precision && Number(precision),
        conversion,
      });
    }
    if (letter !== conversion) text = text.toUpperCase();
    return flags.includes('-') ? text.padEnd(Number(width)) : text.padStart(Number(width));
  });
}
