// The helpers for text. Each call of `bpf_printk` writes one line to the standard error.

import { lowerHex } from '../../hex.ts';
import { decodeUtf8Leniently, encodeUtf8 } from '../../utf8.ts';
import { BPF_EINVAL } from '../errors.ts';
import type { BpfBuiltIn, BpfCall } from './call.ts';

const CONVERSION = /%([-+ 0]*)(\d{0,3})(l{0,2})(p[iI][46]|p[ku]s|p[A-Za-z\d]?|[^lp]|$)/g;

const LONGEST_STRING = 512;

/** As many of `length` bytes as can be read. */
function readable({ machine: { space }, frame }: BpfCall, pointer: bigint, length: number): Uint8Array {
  const low = Number(BigInt.asIntN(32, pointer));
  const high = Number(BigInt.asIntN(32, pointer >> BigInt(32)));
  let size = 0;
  while (size < length && space.permits(low, high, size + 1, false, frame)) size++;
  return space.read(low, size);
}

function textUpToZero(bytes: Uint8Array): string {
  const end = bytes.indexOf(0);
  return decodeUtf8Leniently(end < 0 ? bytes : bytes.subarray(0, end));
}

function formatAddress(call: BpfCall, pointer: bigint, version: string): string {
  if (version === '4') return readable(call, pointer, 4).join('.');
  const digits = Array.from(readable(call, pointer, 16), (byte) => lowerHex(byte, 2));
  return digits.join('').replace(/(.{4})(?=.)/g, '$1:');
}

function convert(call: BpfCall, conversion: string, bits: number, value: bigint): string | undefined {
  switch (conversion[0]) {
    case 'd':
    case 'i':
      return BigInt.asIntN(bits, value).toString();
    case 'u':
      return BigInt.asUintN(bits, value).toString();
    case 'x':
      return BigInt.asUintN(bits, value).toString(16);
    case 'X':
      return BigInt.asUintN(bits, value).toString(16).toUpperCase();
    case 'c':
      return String.fromCharCode(Number(BigInt.asUintN(8, value)));
    case 's':
      return textUpToZero(readable(call, value, LONGEST_STRING));
    case 'p':
      if (/^p[ku]s$/.test(conversion)) return convert(call, 's', bits, value);
      if (conversion.length === 3) return formatAddress(call, value, conversion[2]);
      return /^p[KxsSB]?$/.test(conversion) ? lowerHex(value, 16) : undefined;
    default:
      return undefined;
  }
}

function pad(text: string, flags: string, width: number): string {
  if (flags.includes('-')) return text.padEnd(width);
  if (!flags.includes('0')) return text.padStart(width);
  return /^[-+ ]/.test(text) ? text[0] + text.slice(1).padStart(width - 1, '0') : text.padStart(width, '0');
}

/** Gives `undefined` if the format is wrong, or needs more values. */
function fill(call: BpfCall, format: string, values: bigint[]): string | undefined {
  let isValid = true;
  const text = format.replace(CONVERSION, (_, flags: string, width: string, long: string, conversion: string) => {
    if (conversion === '%') return '%';
    const value = values.shift();
    const converted = value === undefined ? undefined : convert(call, conversion, long === '' ? 32 : 64, value);
    if (converted === undefined) isValid = false;
    const sign = /^[di]/.test(conversion) && converted?.[0] !== '-' ? (/\+| (?!.*\+)/.exec(flags)?.[0] ?? '') : '';
    return pad(sign + converted, flags, Number(width));
  });
  return isValid ? text : undefined;
}

/** The array of values in a register, whose size is in the next. */
function valuesAt(call: BpfCall, register: number): bigint[] | undefined {
  const { view, littleEndian } = call.machine.space;
  const size = call.u32(register + 1);
  const array = call.source(register, size);
  if (size % 8 !== 0) return undefined;
  return Array.from({ length: size / 8 }, (_, index) => view.getBigUint64(array + index * 8, littleEndian));
}

function print(call: BpfCall, values: bigint[] | undefined): number {
  const size = call.u32(2);
  const text = values && fill(call, textUpToZero(call.machine.space.read(call.source(1, size), size)), values);
  if (text === undefined) return BPF_EINVAL;
  call.machine.system.stderr.write(encodeUtf8(text.endsWith('\n') ? text : `${text}\n`));
  return encodeUtf8(text).length;
}

function printToBuffer(call: BpfCall): number {
  const size = call.u32(2);
  const target = call.target(1, size);
  const values = valuesAt(call, 4);
  const text = values && fill(call, textUpToZero(readable(call, call.machine.register(3), LONGEST_STRING)), values);
  if (text === undefined) return BPF_EINVAL;
  const bytes = encodeUtf8(text);
  if (size > 0) call.machine.space.bytes.set([...bytes.subarray(0, size - 1), 0], target);
  return bytes.length + 1;
}

function compare(call: BpfCall): number {
  const size = call.u32(2);
  const first = call.machine.space.read(call.source(1, size), size);
  const second = readable(call, call.machine.register(3), size);
  const at = first.findIndex((byte, index) => byte === 0 || byte !== second[index]);
  if (at === second.length) call.fault('r3 is not a string');
  return at < 0 ? 0 : Math.sign(first[at] - second[at]);
}

export const BPF_TEXT_HELPERS: Readonly<Record<string, BpfBuiltIn>> = {
  trace_printk(call: BpfCall): number {
    const values = [3, 4, 5].map((register) => call.machine.register(register));
    return print(call, values);
  },
  trace_vprintk: (call) => print(call, valuesAt(call, 3)),
  snprintf: printToBuffer,
  strncmp: compare,
};
