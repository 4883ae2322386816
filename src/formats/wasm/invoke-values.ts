// The arguments and results of `run --invoke`, as text.

import { isRefType, typeToString, type ValueType } from '../../ir/types.ts';
import { UsageError } from '../../support/errors.ts';
import { F32, F64, floatBits, integerValue, isFloatLiteral, isIntegerLiteral } from '../../support/number-literals.ts';

/** Enough decimal digits to tell any two f32 values apart. */
const F32_DIGITS = 9;

export function canCrossToText(type: ValueType): boolean {
  return isRefType(type) ? type.heap !== 'exn' && type.heap !== 'noexn' : type !== 'v128';
}

function parseInteger(text: string, type: 'i32' | 'i64'): number | bigint | undefined {
  const value = isIntegerLiteral(text) ? integerValue(text, type === 'i32' ? 32 : 64) : undefined;
  return type === 'i32' && value !== undefined ? Number(value) : value;
}

/** Takes the literals of the text format, and JavaScript's spellings too. */
function parseFloatValue(text: string, type: 'f32' | 'f64'): number | undefined {
  const literal = text
    .replace('Infinity', 'inf')
    .replace('NaN', 'nan')
    .replace(/^([+-]?)\.(?=\d)/, '$10.');
  const bits = isFloatLiteral(literal) ? floatBits(literal, type === 'f32' ? F32 : F64) : undefined;
  if (bits === undefined) return undefined;
  const view = new DataView(new ArrayBuffer(8));
  view.setBigUint64(0, bits, true);
  return type === 'f32' ? view.getFloat32(0, true) : view.getFloat64(0, true);
}

function parseValue(text: string, type: ValueType): unknown {
  if (type === 'i32' || type === 'i64') return parseInteger(text, type);
  if (type === 'f32' || type === 'f64') return parseFloatValue(text, type);
  if (!isRefType(type)) return undefined;
  if (text === 'null' && type.nullable) return null;
  return type.heap === 'extern' ? text : undefined;
}

export function parseArgument(text: string, type: ValueType): unknown {
  const value = parseValue(text, type);
  if (value === undefined) throw new UsageError(`the argument ${JSON.stringify(text)} is no ${typeToString(type)}`);
  return value;
}

/** The shortest decimal that reads back as the same f32. */
function shortenF32(value: number): number {
  for (let digits = 1; digits < F32_DIGITS; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return Number(value.toPrecision(F32_DIGITS));
}

export function printResult(value: unknown, type: ValueType): string {
  if (Object.is(value, -0)) return '-0';
  if (type === 'f32') return `${shortenF32(value as number)}`;
  return isRefType(type) && Object(value) === value ? typeToString(type) : `${value}`;
}
