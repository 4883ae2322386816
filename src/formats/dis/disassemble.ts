// Lists a module, in the notation of Inferno's tools.

import type { DataItem, Handler } from '../../../runtime/dis/image.ts';
import { lowerHex } from '../../../runtime/hex.ts';
import { decodeModule } from './decode.ts';
import type { Instruction, Operand } from './module.ts';

/** JSON leaves these as they are, but a terminal may act on them. */
const UNPRINTABLE = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

function quote(text: string): string {
  return JSON.stringify(text).replace(UNPRINTABLE, (unit) => `\\u${lowerHex(unit.charCodeAt(0), 4)}`);
}

const hex = (word: number): string => `0x${lowerHex(word >>> 0, 8)}`;

function spellOperand({ mode, value, field }: Operand): string {
  if (mode === 'immediate') return `$${value}`;
  return mode === 'mp' || mode === 'fp' ? `${value}(${mode})` : `${field}(${value}${mode})`;
}

function spellInstruction({ op, s, m, d }: Instruction): string {
  const operands = (m === d ? [s, d] : [s, m, d]).filter(({ mode }) => mode !== 'none');
  return `${op.padEnd(8)}${operands.map(spellOperand).join(', ')}`.trimEnd();
}

function spellReal(real: number): string {
  return Object.is(real, -0) ? '-0' : String(real);
}

function spellData(item: DataItem): string {
  const head = `${item[0]} ${item[1]}`;
  switch (item[0]) {
    case 'bytes':
    case 'words':
      return `${head}: ${item[2].join(', ')}`;
    case 'bigs':
      return `${head}: ${new BigInt64Array(Int32Array.from(item[2]).buffer).join(', ')}`;
    case 'reals':
      return `${head}: ${Array.from(new Float64Array(Int32Array.from(item[2]).buffer), spellReal).join(', ')}`;
    case 'string':
      return `${head}: ${quote(item[2])}`;
    case 'array':
      return `${head}: type ${item[2]}, length ${item[3]}`;
    case 'enter':
      return `${head}: index ${item[2]}`;
    case 'leave':
      return item[0];
  }
}

function spellHandler({ slot, start, end, clears, declared, labels, otherwise }: Handler): string[] {
  return [
    `handler ${start} to ${end}: slot ${slot}${clears < 0 ? '' : `, clears type ${clears}`}`,
    ...labels.map(({ pattern, pc }, index) => `  ${index < declared ? 'declared ' : ''}${quote(pattern)}: pc ${pc}`),
    ...(otherwise < 0 ? [] : [`  otherwise: pc ${otherwise}`]),
  ];
}

export function disassemble(bytes: Uint8Array): string {
  const { name, flags, entry, sourcePath, code, types, data, exports, imports, handlers } = decodeModule(bytes);
  const sections = [
    [
      `module ${quote(name)}`,
      `source ${quote(sourcePath)}`,
      `flags 0x${flags.toString(16)}`,
      ...(entry.pc < 0 ? [] : [`entry pc ${entry.pc}, type ${entry.type}`]),
    ],
    code.map((instruction, pc) => `${String(pc).padStart(6)}  ${spellInstruction(instruction)}`),
    types.map(({ size, pointers }, id) => `type ${id}: size ${size}, pointers [${pointers.join(', ')}]`),
    data.map(spellData),
    exports.map((link) => `export ${quote(link.name)} ${hex(link.signature)}: pc ${link.pc}, type ${link.type}`),
    imports.flatMap((table, id) =>
      table.map((link, index) => `import ${id}.${index} ${quote(link.name)} ${hex(link.signature)}`),
    ),
    handlers.flatMap(spellHandler),
  ];
  return sections.flatMap((lines) => (lines.length === 0 ? [] : `${lines.join('\n')}\n`)).join('\n');
}
