// The functions of `$Sys` that work on text, time and threads.

import { DIS_FAULT } from '../faults.ts';
import { raiseFromBuiltin } from '../files/failures.ts';
import type { DisMachine } from '../machine.ts';
import { DIS_FRAME, DIS_NIL } from '../memory/layout.ts';
import { DIS_BAD_RUNE, decodeRune, encodeRune, lengthOfDecoded, lengthOfRune, runeOfDecoded } from '../runes.ts';
import { type Builtin, type BuiltinCall, defineBuiltin, type Waiting } from './builtin.ts';
import { formatDisText } from './print.ts';

const CONTROL = {
  newFiles: 1,
  forkFiles: 2,
  newNames: 4,
  forkNames: 8,
  newGroup: 16,
  newVariables: 64,
  forkVariables: 128,
};

const MAX_ERROR_LENGTH = 127;

/** The address of a byte of an array, and that of the array's end. */
function locate({ arrays }: DisMachine, array: number, index: number): [at: number, end: number] {
  const length = arrays.lengthOf(array);
  if (index < 0 || index >= length) raiseFromBuiltin(DIS_FAULT.bounds);
  return [arrays.addressOf(array, index), arrays.addressOf(array, length)];
}

function byteToChar({ machine, result }: BuiltinCall, array: number, index: number): number {
  const { heap } = machine;
  const [at, end] = locate(machine, array, index);
  const decoded = decodeRune(heap.bytes, at, end);
  const rune = runeOfDecoded(decoded);
  heap.setWord(result + 4, lengthOfDecoded(decoded));
  heap.setWord(result + 8, Number(rune !== DIS_BAD_RUNE || lengthOfDecoded(decoded) > 1));
  return rune;
}

function charToByte({ machine }: BuiltinCall, rune: number, array: number, index: number): number {
  const [at, end] = locate(machine, array, index);
  return at + lengthOfRune(rune) > end ? 0 : encodeRune(rune, machine.heap.bytes, at) - at;
}

/** How many of the first bytes make whole characters. */
function wholeBytes({ machine }: BuiltinCall, array: number, count: number): number {
  if (array === DIS_NIL || count < 0 || count > machine.arrays.lengthOf(array)) raiseFromBuiltin(DIS_FAULT.bounds);
  const start = machine.arrays.addressOf(array, 0);
  let at = start;
  while (at < start + count) {
    const length = lengthOfDecoded(decodeRune(machine.heap.bytes, at, start + count));
    if (length === 0) break;
    at += length;
  }
  return at - start;
}

function tokenize({ machine, result }: BuiltinCall, string: number, delimiters: number): number {
  const { heap, strings, arrays } = machine;
  const runes = strings.runesOf(delimiters === DIS_NIL ? DIS_NIL : string).slice();
  const stops = new Set(strings.runesOf(delimiters));
  const tokens: number[] = [];
  for (let start = 0, end = 0; end <= runes.length; end++) {
    if (end < runes.length && !stops.has(runes[end])) continue;
    if (end > start) tokens.push(strings.fromRunes(runes.subarray(start, end)));
    start = end + 1;
  }
  heap.replace(result + 4, arrays.listOfPointers(tokens));
  return tokens.length;
}

function controlThread({ machine }: BuiltinCall, flags: number, list: number): number {
  const { thread } = machine;
  const { environment } = thread;
  if (flags & (CONTROL.newFiles | CONTROL.forkFiles)) {
    const listed = machine.arrays.wordsOfList(list);
    const old = environment.descriptors;
    environment.descriptors = old.copy((number) => !(flags & CONTROL.newFiles) || listed.includes(number));
    // A fork hands the listed descriptors over, so the others lose them.
    if (!(flags & CONTROL.newFiles)) for (const number of listed) old.close(number);
    old.leave();
  }
  if (flags & (CONTROL.newNames | CONTROL.forkNames)) environment.nameSpace = { ...environment.nameSpace };
  if (flags & CONTROL.newVariables) environment.variables = new Map();
  else if (flags & CONTROL.forkVariables) environment.variables = new Map(environment.variables);
  if (flags & CONTROL.newGroup) thread.group = thread.id;
  return thread.id;
}

function* sleep(_: BuiltinCall, milliseconds: number): Waiting {
  yield milliseconds;
  return 0;
}

function formatString(call: BuiltinCall, format: number): number {
  return call.machine.strings.fromText(formatDisText(call, format, DIS_FRAME.arguments + 4));
}

export const DIS_SYS_FUNCTIONS: Readonly<Record<string, Builtin>> = {
  aprint: defineBuiltin(0x77442d46, 'p:p', (call, format) => {
    const string = formatString(call, format);
    const array = call.machine.strings.encode(string);
    call.machine.heap.release(string);
    return array;
  }),
  byte2char: defineBuiltin(0x3d6094f9, 'pw:w', byteToChar),
  char2byte: defineBuiltin(0x2ba5ab41, 'wpw:w', charToByte),
  millisec: defineBuiltin(0x616977e8, ':w', ({ machine }) => machine.milliseconds()),
  pctl: defineBuiltin(0x05df27fb, 'wp:w', controlThread),
  sleep: defineBuiltin(0xe67bf126, 'w:w', sleep),
  sprint: defineBuiltin(0x4c0624b6, 'p:p', formatString),
  tokenize: defineBuiltin(0x57338f20, 'pp:w', tokenize),
  utfbytes: defineBuiltin(0x01d4a1f4, 'pw:w', wholeBytes),
  werrstr: defineBuiltin(0xc6935858, 'p:w', ({ machine }, text) => {
    machine.thread.error = machine.strings.textOf(text).slice(0, MAX_ERROR_LENGTH);
    return 0;
  }),
};
