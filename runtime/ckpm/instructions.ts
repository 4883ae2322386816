// CKPM's instructions: the specification's table 3.1.

import { lowerHex } from '../hex.ts';

/** Byte, short, int, long, float and double. */
export type CkpmType = 'b' | 's' | 'i' | 'l' | 'f' | 'd';

/** What an operand means. The first four say where a load or a store goes. */
export type CkpmOperand = 'absolute' | 'fp' | 'indirect' | 'sp' | 'constant' | 'distance' | 'none';

// biome-ignore format: a table
export type CkpmName =
  | 'push' | 'push_sp' | 'push_fp' | 'ld' | 'st' | 'ldc' | 'convert' | 'inc' | 'dec_fp' | 'inc_sp' | 'dec_sp'
  | 'add' | 'sub' | 'mul' | 'div' | 'rem' | 'neg' | 'shl' | 'shr' | 'and' | 'or' | 'xor' | 'cmp'
  | 'pop' | 'dup' | 'swap' | 'new' | 'del' | 'fopen' | 'fclose' | 'getc' | 'putc' | 'read' | 'write'
  | 'beq' | 'bne' | 'bge' | 'bgt' | 'ble' | 'blt' | 'jmp' | 'jsr' | 'ret' | 'ret_value' | 'halt';

export interface CkpmForm {
  readonly opcode: number;
  readonly mnemonic: string;
  readonly name: CkpmName;
  readonly type: CkpmType;
  /** What `convert` gives. */
  readonly to: CkpmType;
  /** What `ldc` loads. */
  readonly constant: number;
  readonly operand: CkpmOperand;
  readonly operandBytes: number;
}

export const CKPM_TYPE_BYTES: Readonly<Record<CkpmType, number>> = { b: 1, s: 2, i: 4, l: 8, f: 4, d: 8 };

/** The integer type of the same size. */
export function ckpmBitsType(type: CkpmType): CkpmType {
  return type === 'f' ? 'i' : type === 'd' ? 'l' : type;
}

function listCkpmForms(): CkpmForm[] {
  const columns = { b: 0, s: 1, i: 2, l: 3, f: 5, d: 6 };
  const sizes = { absolute: 4, indirect: 4, fp: 2, sp: 2, constant: 2, distance: 2, none: 0 };
  const forms: CkpmForm[] = [];
  const add = (opcode: number, name: CkpmName, details: Partial<CkpmForm> = {}): void => {
    const { mnemonic = name, type = 'i', to = type, constant = 0, operand = 'none' } = details;
    const { operandBytes = sizes[operand] } = details;
    forms.push({ opcode, mnemonic, name, type, to, constant, operand, operandBytes });
  };
  const typed = (
    row: number,
    name: CkpmName,
    types: string,
    operand: CkpmOperand = 'none',
    stem: string = name,
  ): void => {
    for (const type of types.split('') as CkpmType[]) {
      add(row + columns[type], name, { mnemonic: `${stem}_${type}`, type, operand });
    }
  };
  const series = (first: number, names: CkpmName[], operand: CkpmOperand = 'none'): void => {
    for (const [index, name] of names.entries()) add(first + index, name, { operand });
  };

  for (const type of ['b', 's', 'i'] as const) {
    add(columns[type], 'push', { mnemonic: `push_${type}`, operand: 'constant', operandBytes: CKPM_TYPE_BYTES[type] });
  }
  series(0x03, ['push_sp', 'push_fp']);
  for (const [row, operand] of (['absolute', 'fp', 'indirect', 'sp'] as const).entries()) {
    typed(0x08 + 8 * row, 'ld', 'bsilfd', operand);
    typed(0x28 + 8 * row, 'st', 'bsilfd', operand);
  }
  for (const [group, type] of (['i', 'l', 'f', 'd'] as const).entries()) {
    for (const [row, constant] of [0, 1, -1].entries()) {
      add(0x48 + 24 * group + 8 * row, 'ldc', { mnemonic: `ldc_${type}_${constant}`, type, constant });
    }
    for (const to of (type === 'i' ? 'bslfd' : 'ilfd').split('') as CkpmType[]) {
      if (to !== type) add(0xa8 + 8 * group + columns[to], 'convert', { mnemonic: `${type}2${to}`, type, to });
    }
  }
  for (const [row, name] of (['add', 'sub', 'mul', 'div', 'rem', 'neg'] as const).entries()) {
    typed(0x48 + 8 * row, name, 'ilfd');
  }
  for (const [row, name] of (['shl', 'shr', 'and', 'or', 'xor'] as const).entries()) typed(0x78 + 8 * row, name, 'il');
  typed(0xa0, 'cmp', 'ilfd');
  typed(0xc8, 'ret_value', 'ilfd', 'none', 'ret');
  for (const [opcode, name] of [
    [0xd0, 'pop'],
    [0xd2, 'dup'],
    [0xda, 'swap'],
  ] as const) {
    add(opcode, name);
    add(opcode + 1, name, { mnemonic: `${name}2`, type: 'l' });
  }
  series(0xe1, ['dec_fp', 'inc_sp', 'dec_sp'], 'constant');
  series(0xe5, ['read', 'write']);
  typed(0xe8, 'inc', 'il', 'absolute');
  add(0xf0, 'ret');
  series(0xf1, ['jmp', 'jsr'], 'absolute');
  series(0xf3, ['fopen', 'fclose', 'getc', 'putc', 'halt']);
  series(0xf8, ['beq', 'bne', 'bge', 'bgt', 'ble', 'blt'], 'distance');
  series(0xfe, ['new', 'del']);
  return forms;
}

export const CKPM_FORMS: ReadonlyMap<number, CkpmForm> = new Map(listCkpmForms().map((form) => [form.opcode, form]));

export interface CkpmInstruction {
  readonly form: CkpmForm;
  /** Signed. A distance has been turned into an address. */
  readonly operand: number;
  readonly next: number;
}

/** Gives the instruction at an address, or the reason why there is none. Code must lie below `end`. */
export function decodeCkpm(
  byteAt: (address: number) => number,
  address: number,
  end: number,
): CkpmInstruction | string {
  if (address < 0 || address >= end) return 'execution left the code';
  const form = CKPM_FORMS.get(byteAt(address));
  if (form === undefined) return `invalid opcode 0x${lowerHex(byteAt(address), 2)}`;
  const next = address + 1 + form.operandBytes;
  if (next > end) return `the code ends within ${form.mnemonic}`;
  let operand = form.operandBytes === 0 ? 0 : (byteAt(address + 1) << 24) >> 24;
  for (let at = address + 2; at < next; at++) operand = (operand << 8) | byteAt(at);
  return { form, operand: form.operand === 'distance' ? address + operand : operand, next };
}
