import { expect, test } from 'vitest';
import { stringLiteral } from '../../src/support/assembly/literals.ts';
import { Labels, lookUp } from '../../src/support/assembly/names.ts';
import { patternRange, readLines, signedRange } from '../../src/support/assembly/reader.ts';
import { Section } from '../../src/support/assembly/section.ts';

const LEXICON = { comments: ['#'], punctuation: ',:-' };
const SIZES = new Map([
  ['byte', 1],
  ['half', 2],
]);

/** A small assembler that uses every shared part. */
function assemble(text, order = 'big') {
  const section = new Section(order, 300);
  const labels = new Labels();
  for (const line of readLines(text, LEXICON)) {
    const label = line.label();
    if (label) labels.define(label, section.length);
    if (line.atEnd) continue;
    section.mark(line.position);
    if (line.accept('text')) section.bytes(line.string('a string'));
    else if (line.accept('space')) section.zeros(line.integer('a count', signedRange(32)));
    else {
      const size = lookUp(SIZES, line.word('a directive'), 'directive');
      do {
        if (line.atNumber) section.integer(size, line.integer('a number', patternRange(8 * size)));
        else {
          const name = line.word('a label');
          section.fixUp(size, () => labels.resolve(name));
        }
      } while (line.accept(','));
    }
    line.end();
  }
  return { bytes: [...section.finish()], section };
}

test('numbers, characters, strings and labels in both directions', () => {
  const text = 'top: half 0x1234, end # é\n\n\tbyte -1,0b11, \'#\', top\n text "é#\\n\\x41\\101"\nend:';
  const { bytes, section } = assemble(text);
  expect(bytes).toEqual([0x12, 0x34, 0, 14, 255, 3, 35, 0, 0xc3, 0xa9, 35, 10, 65, 65]);
  expect(section.positionOf(5)).toEqual({ line: 3, column: 2 });
  expect(assemble(text, 'little').bytes.slice(0, 4)).toEqual([0x34, 0x12, 14, 0]);
});

test('every byte survives being spelt in a string', () => {
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  expect(assemble(`text ${stringLiteral(bytes)}`).bytes).toEqual(bytes);
});

test.each([
  ['byte 256', 'line 1, column 6: a number must be from -128 to 255, not 256'],
  ['byte 1x', 'line 1, column 6: expected a number, but found "1x"'],
  ['byte 1,  # more', 'line 1, column 8: expected a label, but the line ends'],
  ['byte 1 2', 'line 1, column 8: expected the end of the line, but found "2"'],
  ['\n  btye 1', 'line 2, column 3: unknown directive "btye"; did you mean "byte"?'],
  ['Loop: byte loop', 'line 1, column 12: unknown label "loop"; did you mean "Loop"?'],
  ['a:\na:', 'line 2, column 1: the label "a" is already defined on line 1'],
  ['9a:', 'line 1, column 1: "9a" cannot be the name of a label'],
  ['text "a\\"', 'line 1, column 6: the closing " is missing'],
  ['text "a\\q"', 'line 1, column 8: unknown escape "\\q"'],
  ["byte 'é'", "line 1, column 6: a character must be one byte, but 'é' is 2"],
  ['\x1b[2J', 'line 1, column 1: unknown directive "\\u{1b}[2J"'],
  ['byte 1\nspace 2000000000', 'line 2, column 1: the program does not fit in 300 bytes'],
])('%j is refused', (text, message) => {
  expect(() => assemble(text)).toThrow(message);
});
