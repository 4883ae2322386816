// Prints a program in the manner of smali, with addresses as labels.

import { lowerHex } from '../../../runtime/hex.ts';
import { InputError } from '../../support/errors.ts';
import { listClasses } from './decode/classes.ts';
import { openDexFiles } from './decode/container.ts';
import {
  type ClassDefinition,
  type Code,
  descriptorOf,
  type EncodedValue,
  type Instruction,
  type MethodHandle,
  spellField,
  spellMethod,
} from './model.ts';
import { isBranch } from './opcodes.ts';

/** By bit. Where there are two names, the second is a method's. */
// biome-ignore format: a list of short names
const FLAG_NAMES = [
  'public', 'private', 'protected', 'static', 'final', 'synchronized', 'volatile bridge', 'transient varargs', 'native',
  'interface', 'abstract', 'strictfp', 'synthetic', 'annotation', 'enum', '', 'constructor', 'declared-synchronized',
];

/** Text from the file must not reach a terminal as control codes. */
const escapeControls = (line: string): string =>
  line.replace(/[\p{C}\u2028\u2029]/gu, (found) =>
    found
      .split('')
      .map((unit) => `\\u${lowerHex(unit.charCodeAt(0), 4)}`)
      .join(''),
  );

function spellFlags(flags: number, isMethod = false): string {
  const names = FLAG_NAMES.filter((name, bit) => name !== '' && flags & (1 << bit));
  return names.map((name) => `${name.split(' ').at(isMethod ? -1 : 0)} `).join('');
}

function spellHandle(handle: MethodHandle): string {
  return `${handle.action}@${'field' in handle ? spellField(handle.field) : spellMethod(handle.method)}`;
}

function spellValue(encoded: EncodedValue): string {
  switch (encoded.kind) {
    case 'number':
      if (encoded.type === 'Z') return `${encoded.value !== 0}`;
      return `${Object.is(encoded.value, -0) ? '-0' : encoded.value}${'FD'.includes(encoded.type) ? encoded.type.toLowerCase() : ''}`;
    case 'long':
      return `${encoded.value}L`;
    case 'string':
      return JSON.stringify(encoded.value);
    case 'type':
      return encoded.value;
    case 'prototype':
      return descriptorOf(encoded.value);
    case 'handle':
      return spellHandle(encoded.value);
    case 'field':
      return spellField(encoded.value);
    case 'method':
      return spellMethod(encoded.value);
    case 'array':
      return `{${encoded.value.map(spellValue).join(', ')}}`;
    case 'annotation': {
      const elements = Array.from(encoded.value.elements, ([name, value]) => `${name} = ${spellValue(value)}`);
      return `${encoded.value.type}(${elements.join(', ')})`;
    }
    case 'null':
      return 'null';
  }
}

function spellOperands(
  { opcode, a, b, c, literal, target, registers, operands }: Instruction,
  labelOf: (index: number) => string,
): string[] {
  const { layout, kind } = opcode;
  const { string, type, field, method, prototype, handle, site, cases, data, wide } = operands;
  const listsRegisters = layout[1] === 'r' || layout.includes('5c');
  const named = (layout === '12x' && kind === 'binary' ? [a, c] : [a, b, c].slice(0, Number(layout[1]))).map(
    (register) => `v${register}`,
  );
  const parts = [
    ...(listsRegisters ? [`{${registers.map((register) => `v${register}`).join(', ')}}`] : named),
    (kind === 'const' || kind === 'binary-literal') && `${literal}`,
    wide !== undefined && `${wide}L`,
    isBranch(opcode) && labelOf(target),
    string !== undefined && JSON.stringify(string),
    type,
    field && spellField(field),
    method && spellMethod(method),
    prototype && descriptorOf(prototype),
    handle && spellHandle(handle),
    site &&
      `${site.name}${descriptorOf(site)} by ${spellHandle(site.bootstrap)} {${site.extras.map(spellValue).join(', ')}}`,
    cases && `{${cases.map((arm) => `${arm.key} -> ${labelOf(arm.target)}`).join(', ')}}`,
    data && `width ${data.width} {${Array.from(data.bytes, (byte) => lowerHex(byte, 2)).join(' ')}}`,
  ];
  return parts.filter((part) => typeof part === 'string');
}

function printCode({ registerCount, instructions, catches, readLines }: Code, lines: string[]): void {
  const labelOf = (index: number): string => `:${lowerHex(instructions[index].address, 4)}`;
  const sourceLines = new Map(readLines?.());
  lines.push(`    .registers ${registerCount}`);
  for (const [index, instruction] of instructions.entries()) {
    const { opcode, address } = instruction;
    const handlers = catches[index];
    if (handlers && handlers !== catches[index - 1]) {
      lines.push(`    .try ${handlers.map(({ type = 'any', target }) => `${type} -> ${labelOf(target)}`).join(', ')}`);
    }
    if (sourceLines.has(address)) lines.push(`    .line ${sourceLines.get(address)}`);
    lines.push(
      `    ${lowerHex(address, 4)}: ${opcode.name} ${spellOperands(instruction, labelOf).join(', ')}`.trimEnd(),
    );
    if (handlers && handlers !== catches[index + 1]) lines.push('    .end try');
  }
}

/** A part that is malformed becomes a comment, and the rest is still printed. */
function orComment(lines: string[], print: () => void): void {
  try {
    print();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    lines.push(`    # malformed: ${error.message}`);
  }
}

function printClass(definition: ClassDefinition, lines: string[]): void {
  const { name, flags, parent, sourceFile } = definition;
  lines.push('', `.class ${spellFlags(flags)}${name}`);
  if (parent !== undefined) lines.push(`.super ${parent}`);
  for (const each of definition.interfaces) lines.push(`.implements ${each}`);
  if (sourceFile !== undefined) lines.push(`.source ${JSON.stringify(sourceFile)}`);
  for (const value of definition.annotations) lines.push(`.annotation ${spellValue({ kind: 'annotation', value })}`);
  for (const field of definition.fields) {
    lines.push(
      `.field ${spellFlags(field.flags)}${field.name}:${field.type}${field.value ? ` = ${spellValue(field.value)}` : ''}`,
    );
  }
  for (const method of definition.methods) {
    const { readCode } = method;
    lines.push('', `.method ${spellFlags(method.flags, true)}${method.name}${descriptorOf(method)}`);
    if (readCode) orComment(lines, () => printCode(readCode(), lines));
    lines.push('.end method');
  }
}

export function disassemble(bytes: Uint8Array): string {
  const lines: string[] = [];
  for (const file of openDexFiles(undefined, bytes)) {
    lines.push(`# ${file.name ?? 'dex'}, version 0${file.header.version}`);
    for (const { read } of listClasses(file)) orComment(lines, () => printClass(read(), lines));
  }
  return `${lines.map(escapeControls).join('\n')}\n`;
}
