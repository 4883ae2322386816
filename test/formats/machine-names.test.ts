// Names in a machine's program are only ever text: none reaches the generated code, or is taken for a property.

import { expect, test } from 'vitest';
import { compile } from '../../src/index.ts';
import { toolsFor } from './machine-tools.ts';

const PROPERTIES = ['constructor', 'toString', 'hasOwnProperty', '__proto__'];
const INJECTIONS = ['");throw(1);("', "'+eval(1)+'", '*/throw(1)/*', '`+throw+`', '</script>', 'a\u2028b'];

/** A program that jumps to a label, and one that has an unknown instruction. */
const LANGUAGES = {
  beetle: [(name) => `BRANCH ${name} DUP ${name}: 0 HALT`, (name) => name],
  smite: [(name) => `(LITERAL) ${name} EP! DUP ${name}: HALT`, (name) => name],
  mit: [(name) => `LIT ${name} BRANCH POP ${name}: HALT`, (name) => name],
  ssm: [
    (name) => `.text 0\nJMPA ${name}\n${name}: EXIT 0\n.data 1024\n.stack 4096\n.end`,
    (name) => `.text 0\n${name}\n.data 1024\n.stack 4096\n.end`,
  ],
  cm: [(name) => ` br.i8 ${name}\n${name} halt`, (name) => ` ${name}`],
  ckpm: [(name) => `main: jmp ${name}\n${name}: ret`, (name) => `main: ${name}`],
  stack: [(name) => `${name} jmp dup ${name}: halt`, (name) => name],
};

const settingsOf = (format: string) => (['ssm', 'cm', 'stack'].includes(format) ? {} : { memory: '4096' });
const codeOf = (program, format: string) => compile(program, { format, settings: settingsOf(format) }).code;

/** Either the text is refused with its place, or the name makes no difference to the code. */
function outcomeOf(text: string, format: string, plain: string) {
  try {
    return codeOf(text, format) === plain ? 'same' : 'different';
  } catch (error) {
    if (error.place?.line === undefined) throw error;
    expect(error.message).not.toMatch(/[\n\u2028]/);
    return 'refused';
  }
}

test.each(Object.entries(LANGUAGES))('labels and mnemonics of %s', (format, [withLabel, withMnemonic]) => {
  const plain = codeOf(withLabel('plain'), format);
  expect(outcomeOf(withLabel('constructor'), format, plain)).toBe('same');
  for (const name of [...PROPERTIES, ...INJECTIONS]) {
    expect(outcomeOf(withLabel(name), format, plain), name).not.toBe('different');
    expect(outcomeOf(withMnemonic(name), format, plain), name).toBe('refused');
  }
});

test.each([...PROPERTIES, ...INJECTIONS, 'a\nb\x1b[2J'])('the CKPM symbol %j', (name) => {
  const { assemble, disassemble, load } = toolsFor('ckpm');
  const plain = 'x'.repeat(Buffer.byteLength(name));
  const texts = [`.extern ${plain}\nmain: jsr ${plain}\nret_i`, `.global ${plain}\n${plain}: push_b 7\nret_i`];
  const files = texts.map(assemble);
  const renamed = files.map((file) => {
    const bytes = Buffer.from(file);
    bytes.write(name, bytes.indexOf(plain));
    return bytes;
  });
  expect(codeOf(renamed, 'ckpm')).toBe(codeOf(files, 'ckpm'));
  expect(
    codeOf(
      renamed.map((file) => disassemble(file)),
      'ckpm',
    ),
  ).toBe(codeOf(files, 'ckpm'));
  expect(() => load(renamed[0])).toThrow(`no file exports ${JSON.stringify(name)}`);
});
