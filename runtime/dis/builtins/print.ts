// The formats of `print` and its kin.

import { DIS_FAULT } from '../faults.ts';
import { raiseFromBuiltin } from '../files/failures.ts';
import { DIS_NIL, DIS_TYPE } from '../memory/layout.ts';
import {
  type Decimal,
  exactDecimal,
  formatShortestReal,
  isNegativeReal,
  roundDecimal,
  shortestDecimal,
  spellExponent,
} from '../numbers.ts';
import { runesOfText, textOfRunes } from '../runes.ts';
import type { BuiltinCall } from './builtin.ts';

const DEFAULT_PRECISION = 6;
const MAX_PRECISION = 20;

/** Inferno builds a number in a buffer that takes no more zeros than this. */
const MAX_PADDED_DIGITS = 65;

const MAX_WIDTH = 1 << 20;

/** All up to the next verb belongs to a directive. */
const DIRECTIVE = /%([^%qsEefgGdoxXcr]*)(.?)/g;

interface Directive {
  flags: string;
  width: number | undefined;
  precision: number | undefined;
}

/** The arguments that follow the format in a frame. */
class Arguments {
  private readonly call: BuiltinCall;
  private offset: number;

  constructor(call: BuiltinCall, offset: number) {
    this.call = call;
    this.offset = offset;
  }

  word(): number {
    return this.call.machine.heap.word(this.take(4));
  }

  big(): bigint {
    return this.call.machine.heap.view.getBigInt64(this.take(8), true);
  }

  real(): number {
    return this.call.machine.heap.view.getFloat64(this.take(8), true);
  }

  /** A string ends at its first NUL. */
  text(): string {
    const { heap, strings } = this.call.machine;
    const string = this.word();
    if (string !== DIS_NIL && heap.typeOf(string) !== DIS_TYPE.string) raiseFromBuiltin(DIS_FAULT.typeCheck);
    return strings.textOf(string).split('\0', 1)[0];
  }

  private take(size: number): number {
    const { machine, frame } = this.call;
    this.offset = Math.ceil(this.offset / size) * size + size;
    const frameSize = machine.heap.descriptorOf(machine.heap.typeOf(frame)).size;
    if (this.offset > frameSize) raiseFromBuiltin('too few arguments for the format');
    return frame + this.offset - size;
  }
}

function parseDirective(text: string, args: Arguments): Directive {
  const directive: Directive = { flags: '', width: undefined, precision: undefined };
  for (const part of text.replace(/\*/g, () => String(args.word())).match(/[1-9]\d*|\.\d*|[\s\S]/g) ?? []) {
    if (part[0] === '.') directive.precision = Number(part.slice(1));
    else if (part[0] < '1' || part[0] > '9') directive.flags += part;
    else if (directive.precision === undefined) directive.width = Math.min(Number(part), MAX_WIDTH);
  }
  return directive;
}

function pad(text: string, { flags, width = 0 }: Directive): string {
  const padding = width === 0 ? '' : ' '.repeat(Math.max(0, width - runesOfText(text).length));
  return flags.includes('-') ? text + padding : padding + text;
}

function signFor(isNegative: boolean, flags: string): string {
  if (isNegative) return '-';
  if (flags.includes('+')) return '+';
  return flags.includes(' ') ? ' ' : '';
}

function formatInteger(verb: string, { flags, width = 0, precision = 0 }: Directive, args: Arguments): string {
  const isUnsigned = flags.includes('u');
  const signed = flags.includes('b') ? args.big() : args.word();
  let value = signed;
  if (isUnsigned) value = typeof signed === 'number' ? signed >>> 0 : BigInt.asUintN(64, signed);
  let digits = (value < 0 ? -value : value).toString(verb === 'd' ? 10 : verb === 'o' ? 8 : 16);
  if (flags.includes(',')) digits = digits.replace(/\B(?=(?:.{3})+$)/g, ',');
  digits = digits.padStart(Math.min(precision, MAX_PADDED_DIGITS), '0');
  let prefix = signFor(value < 0, flags);
  if (flags.includes('#') && verb !== 'd') prefix += verb !== 'o' ? '0x' : digits[0] === '0' ? '' : '0';
  if (flags.includes('0') && !flags.includes('-')) {
    digits = digits.padStart(Math.min(width - prefix.length, MAX_PADDED_DIGITS), '0');
  }
  return verb === 'X' ? (prefix + digits).toUpperCase() : prefix + digits;
}

function spellFixed({ digits, point }: Decimal, places: number, keepsPoint: boolean): string {
  const whole = point > 0 ? digits.slice(0, point).padEnd(point, '0') : '0';
  const fraction = point >= 0 ? digits.slice(point) : '0'.repeat(-point) + digits;
  return whole + (places > 0 || keepsPoint ? '.' : '') + fraction.padEnd(places, '0').slice(0, places);
}

function spellScientific({ digits, point }: Decimal, places: number, keepsPoint: boolean): string {
  return spellFixed({ digits, point: 1 }, places, keepsPoint) + spellExponent(point - 1);
}

function spellGeneral(magnitude: number, precision: number, keepsZeros: boolean): string {
  const decimal = precision > 0 ? roundDecimal(exactDecimal(magnitude), precision) : shortestDecimal(magnitude);
  const { digits, point } = decimal;
  const significant = precision || (point > digits.length && point <= digits.length + 4 ? point : digits.length);
  const shown = keepsZeros ? significant : digits.length;
  if (point >= -3 && point <= significant) return spellFixed(decimal, Math.max(shown - point, 0), keepsZeros);
  return spellScientific(decimal, shown - 1, keepsZeros);
}

function spellMagnitude(verb: string, magnitude: number, { flags, precision = DEFAULT_PRECISION }: Directive): string {
  if (!Number.isFinite(magnitude)) return String(magnitude);
  const places = Math.min(precision, MAX_PRECISION);
  const isAlternate = flags.includes('#');
  if (verb === 'g') return spellGeneral(magnitude, places, isAlternate);
  const exact = exactDecimal(magnitude);
  if (verb === 'e') return spellScientific(roundDecimal(exact, places + 1), places, isAlternate);
  return spellFixed(roundDecimal(exact, exact.point + places), places, isAlternate);
}

function formatReal(verb: string, directive: Directive, real: number): string {
  const plainVerb = verb.toLowerCase();
  const text =
    plainVerb === 'g' && directive.width === undefined && directive.precision === undefined
      ? formatShortestReal(real)
      : signFor(isNegativeReal(real), directive.flags) + spellMagnitude(plainVerb, Math.abs(real), directive);
  return verb === plainVerb ? text : text.replace('e', 'E');
}

function quote(text: string, always: boolean): string {
  const isPlain = !always && text !== '' && runesOfText(text).every((rune) => rune > 0x20 && rune !== 0x27);
  return isPlain ? text : `'${text.replace(/'/g, "''")}'`;
}

function truncate(text: string, { precision }: Directive): string {
  return precision === undefined ? text : textOfRunes(runesOfText(text).slice(0, precision));
}

function formatValue(verb: string, directive: Directive, args: Arguments): string {
  if (verb === 's') return truncate(args.text(), directive);
  if (verb === 'q') return quote(truncate(args.text(), directive), directive.flags.includes('#'));
  if (verb === 'c') return textOfRunes([args.word()]);
  return 'doxX'.includes(verb) ? formatInteger(verb, directive, args) : formatReal(verb, directive, args.real());
}

/** `offset` is where the first argument after the format may be. */
export function formatDisText(call: BuiltinCall, format: number, offset: number): string {
  const { strings, thread } = call.machine;
  const args = new Arguments(call, offset);
  return strings.textOf(format).replace(DIRECTIVE, (_, modifiers: string, verb: string) => {
    const directive = parseDirective(modifiers, args);
    if (verb === '' || verb === '%') return verb;
    return verb === 'r' ? thread.error : pad(formatValue(verb, directive, args), directive);
  });
}
