// Cm's instructions: the specification's tables 2.2 to 2.4, and eight more opcodes that the course's machine names.

import { lowerHex } from '../hex.ts';

// biome-ignore format: a table
const CM_OPCODES = {
  halt: 0x00, pop: 0x01, dup: 0x02, exit: 0x03, ret: 0x04,
  not: 0x0c, and: 0x0d, or: 0x0e, xor: 0x0f, neg: 0x10, inc: 0x11, dec: 0x12,
  add: 0x13, sub: 0x14, mul: 0x15, div: 0x16, rem: 0x17, shl: 0x18, shr: 0x19,
  teq: 0x1a, tne: 0x1b, tlt: 0x1c, tgt: 0x1d, tle: 0x1e, tge: 0x1f,
  'br.i5': 0x30, 'brf.i5': 0x50, 'enter.u5': 0x70, 'ldc.i3': 0x90, 'addv.u3': 0x98, 'ldv.u3': 0xa0, 'stv.u3': 0xa8,
  'addv.u8': 0xb0, 'ldv.u8': 0xb1, 'stv.u8': 0xb2, 'incv.u8': 0xb3, 'decv.u8': 0xb4, 'enter.u8': 0xbf,
  'lda.i8': 0xd4, 'lda.i16': 0xd5, 'lda.u8': 0xd7, 'lda.u16': 0xd8,
  'ldc.i8': 0xd9, 'ldc.i16': 0xda, 'ldc.i32': 0xdb, 'ldc.u8': 0xdc, 'ldc.u16': 0xdd, 'ldc.u32': 0xde,
  'br.i8': 0xe0, 'br.i16': 0xe1, 'brf.i8': 0xe3, 'brf.i16': 0xe4, 'call.i8': 0xe6, 'call.i16': 0xe7,
  trap: 0xff,
};

type WithoutSuffix<Mnemonic> = Mnemonic extends `${infer Name}.${string}` ? Name : Mnemonic;

export type CmName = WithoutSuffix<keyof typeof CM_OPCODES>;

// biome-ignore format: a table
export type CmBinaryName =
  | 'and' | 'or' | 'xor' | 'add' | 'sub' | 'mul' | 'div' | 'rem' | 'shl' | 'shr'
  | 'teq' | 'tne' | 'tlt' | 'tgt' | 'tle' | 'tge';

/** One encoding of an instruction. An operand of fewer than 8 bits is added to the opcode. */
export interface CmForm {
  readonly mnemonic: string;
  readonly name: CmName;
  readonly opcode: number;
  readonly bits: number;
  readonly signed: boolean;
  /** Whether the operand is a distance from the instruction's own opcode. */
  readonly relative: boolean;
  readonly length: number;
}

export const CM_FORMS: readonly CmForm[] = Object.entries(CM_OPCODES).map(([mnemonic, opcode]) => {
  const [name, suffix = name === 'trap' ? 'u8' : 'u0'] = mnemonic.split('.');
  const bits = Number(suffix.slice(1));
  const signed = suffix[0] === 'i';
  const relative = signed && name !== 'ldc';
  return { mnemonic, name: name as CmName, opcode, bits, signed, relative, length: 1 + (bits >> 3) };
});

export interface CmInstruction {
  readonly form: CmForm;
  readonly name: CmName;
  /** A distance has been turned into an address. */
  readonly operand: number;
  readonly next: number;
}

/** Gives the instruction at an address, or the reason why there is none. */
export function decodeCm(image: Uint8Array, address: number): CmInstruction | string {
  const byte = image[address];
  if (byte === undefined) return 'execution left the program';
  const form = CM_FORMS.find(({ opcode, bits }) => byte >= opcode && byte < opcode + (bits < 8 ? 1 << bits : 1));
  if (form === undefined) return `invalid opcode 0x${lowerHex(byte, 2)}`;
  const next = address + form.length;
  if (next > image.length) return `the program ends within ${form.mnemonic}`;
  const field = image.subarray(address + 1, next).reduce((high, low) => (high << 8) | low, byte - form.opcode);
  const value = form.signed ? (field << (32 - form.bits)) >> (32 - form.bits) : field;
  return { form, name: form.name, operand: form.relative ? address + value : value, next };
}

export interface CmFrame {
  readonly results: number;
  readonly parameters: number;
  readonly locals: number;
}

/** What the operand of `enter` says. */
export function cmFrameOf({ form, operand }: CmInstruction): CmFrame {
  const width = form.bits === 5 ? 2 : 3;
  const mask = (1 << width) - 1;
  return { results: (operand >> (2 * width)) & 1, parameters: (operand >> width) & mask, locals: operand & mask };
}

/** See `CM_FRAME_INFO`. */
export function cmFrameInfo({ results, parameters, locals }: CmFrame): number {
  return 2 * (parameters + locals) + results;
}
