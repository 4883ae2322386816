// Prints code in the assembler's syntax. Raw instructions assemble to the same bytes again; what an ELF object adds
// is shown in comments.

import { quoted } from '../../../support/assembly/tokens.ts';
import { type Instruction, immediate64, type Operand, SLOT_SIZE, targetOf } from '../instructions.ts';
import { helperName } from '../linux/helpers.ts';
import type { BpfObject, CodeSection, Reference } from '../object/object.ts';

const COMMENT_COLUMN = 36;

const signed = (value: number): string => (value < 0 ? `${value}` : `+${value}`);

function number(value: number): string {
  return Math.abs(value) < 4096 ? `${value}` : `0x${(value >>> 0).toString(16)}`;
}

function spellOperand(instruction: Instruction, operand: Operand, label: string | undefined): string {
  const { offset, imm } = instruction;
  switch (operand) {
    case 'dst':
    case 'src':
      return `%r${instruction[operand]}`;
    case 'imm':
    case 'nextImm':
      return number(instruction[operand]);
    case 'imm64':
      return `0x${BigInt.asUintN(64, immediate64(instruction)).toString(16)}`;
    case 'near':
    case 'far':
      return label ?? signed(operand === 'near' ? offset : imm);
    case '[dst]':
    case '[src]':
      return `[%r${operand === '[dst]' ? instruction.dst : instruction.src}${offset === 0 ? '' : signed(offset)}]`;
  }
}

function destinationOf(object: BpfObject, instruction: Instruction): number | undefined {
  const reference = object.references.get(instruction.place);
  if (reference === undefined) return targetOf(instruction);
  return reference.kind === 'code' ? reference.place : undefined;
}

/** A function's label is its name, if that is fit to be one. Other targets are numbered. */
function chooseLabels(object: BpfObject): Map<number, string> {
  const instructions = object.code.flatMap((section) => section.instructions);
  const targets = new Set(instructions.map((instruction) => destinationOf(object, instruction)));
  const labels = new Map<number, string>();
  const taken = new Set<string>();
  for (const { place } of instructions) {
    const name = object.functionNames.get(place);
    if (name === undefined && !targets.has(place)) continue;
    const isFit = name !== undefined && /^[A-Za-z_][\w.]*$/.test(name) && !/^L\d+$/.test(name) && !taken.has(name);
    const label = isFit ? name : `L${labels.size}`;
    labels.set(place, label);
    taken.add(label);
  }
  return labels;
}

function describeReference(object: BpfObject, reference: Reference, labels: Map<number, string>): string {
  switch (reference.kind) {
    case 'data':
      return `${quoted(object.data[reference.section].name)}${signed(reference.offset)}`;
    case 'map':
      return `map ${quoted(object.maps[reference.index].name)}`;
    case 'code':
      return labels.get(reference.place) ?? 'code';
    case 'extern':
      return `extern ${quoted(reference.name)}`;
  }
}

function printSection(object: BpfObject, section: CodeSection, labels: Map<number, string>): string[] {
  const lines = section.instructions.flatMap((instruction) => {
    const { form, place, imm } = instruction;
    const label = labels.get(destinationOf(object, instruction) ?? -1);
    const operands = form.operands.map((operand) => spellOperand(instruction, operand, label));
    const reference = object.references.get(place);
    const notes = [`${(place - section.place) / SLOT_SIZE}`];
    if (reference !== undefined) notes.push(describeReference(object, reference, labels));
    else if (object.isForLinux && form.kind === 'call' && form.of === 'helper') notes.push(helperName(imm));
    const line = `${`    ${form.mnemonic} ${operands.join(', ')}`.padEnd(COMMENT_COLUMN)} # ${notes.join(': ')}`;
    return labels.has(place) ? [`${labels.get(place)}:`, line] : [line];
  });
  return section.name === '' ? lines : [`# section ${quoted(section.name)}`, ...lines];
}

export function disassemble(object: BpfObject): string {
  const labels = chooseLabels(object);
  const maps = object.maps.map(
    ({ name, type, key, value, maxEntries }) =>
      `# map ${quoted(name)}: type=${type.name},key=${key.size},value=${value.size},entries=${maxEntries}`,
  );
  const parts = [maps, ...object.code.map((section) => printSection(object, section, labels))];
  return parts
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join('\n')}\n`)
    .join('\n');
}
