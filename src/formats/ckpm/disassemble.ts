// Prints an object file as text that assembles to the same code, data and fix-ups.

import { type CkpmInstruction, decodeCkpm } from '../../../runtime/ckpm/instructions.ts';
import { upperHex } from '../../../runtime/hex.ts';
import { stringLiteral } from '../../support/assembly/literals.ts';
import { InputError } from '../../support/errors.ts';
import { appendTo } from '../../support/lists.ts';
import { decodeObjectFile, type ObjectSymbol } from './object-file.ts';

const BYTES_PER_LINE = 8;

const LONGEST_STRING = 256;

/** Names by the address that they stand for, or that uses them. */
type Names = Map<number, string[]>;

function spellBytes(bytes: Uint8Array): string {
  return `.byte ${Array.from(bytes, (byte) => `0x${upperHex(byte, 2)}`).join(', ')}`;
}

/** A file may hold any names, and the same one twice. */
function spellableNames(symbols: readonly ObjectSymbol[]): ObjectSymbol[] {
  const taken = new Set<string>();
  return symbols.map((symbol, index) => {
    let { name } = symbol;
    if (!/^[A-Za-z_][\w.]*$/.test(name)) name = 'symbol';
    while (taken.has(name)) name = `${name}.${index}`;
    taken.add(name);
    return { ...symbol, name };
  });
}

function labelsIn(symbols: readonly ObjectSymbol[], segment: ObjectSymbol['kind']): Names {
  const labels: Names = new Map();
  for (const { kind, address, name } of symbols) {
    if (kind !== segment) continue;
    appendTo(labels, address, name);
  }
  return labels;
}

function spellInstruction({ form, operand }: CkpmInstruction, address: number, symbol: string | undefined): string {
  const value = symbol ?? (form.operand === 'distance' ? operand - address : operand);
  if (form.operand === 'none') return form.mnemonic;
  if (form.operand === 'fp' || form.operand === 'sp') return `${form.mnemonic} ${value},${form.operand}`;
  return `${form.mnemonic} ${form.operand === 'indirect' ? `(${value})` : value}`;
}

/** `spell` is given the bytes up to the next label, and says how many it took. */
function listSegment(
  bytes: Uint8Array,
  labels: Names,
  spell: (address: number, end: number) => [text: string, length: number],
): string[] {
  const lines: string[] = [];
  let address = 0;
  for (const end of [...new Set([...labels.keys(), bytes.length])].sort((a, b) => a - b)) {
    while (address < end) {
      const [text, length] = spell(address, end);
      lines.push(`        ${text.padEnd(23)} ; ${upperHex(address, 4)}`);
      address += length;
    }
    for (const name of labels.get(end) ?? []) lines.push(`${name}:`);
  }
  return lines;
}

function spellData(bytes: Uint8Array): [string, number] {
  const zeros = bytes.findIndex((byte) => byte !== 0);
  if (zeros < 0 || zeros >= BYTES_PER_LINE)
    return zeros < 0 ? [`.space ${bytes.length}`, bytes.length] : [`.space ${zeros}`, zeros];
  const end = bytes.subarray(0, LONGEST_STRING).findIndex((byte) => (byte < 0x20 && byte !== 0x0a) || byte > 0x7e);
  if (end > 0 && bytes[end] === 0) return [`.string ${stringLiteral(bytes.subarray(0, end))}`, end + 1];
  const row = bytes.subarray(0, BYTES_PER_LINE);
  return [spellBytes(row), row.length];
}

export function disassemble(bytes: Uint8Array): string {
  const { code, data, codeOffset, ...file } = decodeObjectFile(bytes);
  const symbols = spellableNames(file.symbols);
  const codeLabels = labelsIn(symbols, 'code');
  const unspelt = new Map(symbols.flatMap(({ name, uses }) => uses.map((use) => [use, name] as const)));
  const codeLines = listSegment(code, codeLabels, (address, end) => {
    const instruction = decodeCkpm((at) => code[at], address, end);
    if (typeof instruction === 'string') return [spellBytes(code.subarray(address, address + 1)), 1];
    const { form, operand, next } = instruction;
    const symbol = form.operandBytes === 4 ? unspelt.get(address + 1) : undefined;
    if (symbol !== undefined) unspelt.delete(address + 1);
    const target = form.operand === 'distance' ? codeLabels.get(operand)?.[0] : symbol;
    return [spellInstruction(instruction, address, target), next - address];
  });
  for (const [use, name] of unspelt) {
    throw new InputError('invalid', `a fix-up of "${name}" is not at an operand`, { offset: codeOffset + use });
  }
  const lines = [
    ...symbols.flatMap(({ kind, name, isGlobal }) =>
      kind === 'import' ? [`.extern ${name}`] : isGlobal ? [`.global ${name}`] : [],
    ),
    '.code',
    ...codeLines,
    '.data',
    ...listSegment(data, labelsIn(symbols, 'data'), (address, end) => spellData(data.subarray(address, end))),
  ];
  return `${lines.join('\n')}\n`;
}
