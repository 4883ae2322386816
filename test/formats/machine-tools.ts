// What the tests of the small machines share.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { captureOutput, inputFrom } from '../../runtime/system/streams.ts';
import { completeSystem } from '../../runtime/system/system.ts';
import { loadProgram, readInput } from '../../src/formats/input.ts';
import { formatNamed } from '../../src/formats/registry.ts';
import { Driver } from '../../src/fuzz/driver.ts';
import { createEngines, INTERPRETER } from '../../src/fuzz/engines.ts';

const COMPILED = createEngines({ verify: true }).filter(({ name }) => name === 'O0' || name === 'optimised');

/** The tools of one format. A program is assembly text or a binary, or a list of those. */
export function toolsFor(formatName: string) {
  const format = formatNamed(formatName);
  const read = (program, settings) => {
    const sources = [program].flat().map((file) => ({
      name: typeof file === 'string' ? `test${format.text.extensions[0]}` : `test${format.extensions[0]}`,
      bytes: typeof file === 'string' ? Buffer.from(file) : file,
    }));
    return readInput(sources, formatName, settings);
  };
  const load = (program, settings = {}) => loadProgram(read(program, settings));

  /** Gives what `observe` makes of the interpreter, having checked that compiled code gives the same. */
  const onEachEngine = (program, observe, settings = {}) => {
    const loaded = load(program, settings);
    const expected = observe(INTERPRETER.build(loaded), loaded);
    for (const { name, build, translate } of COMPILED) {
      expect(observe(build(loaded), loaded, translate), name).toEqual(expected);
    }
    return expected;
  };

  /** As `bytelift run` would. `error` is the message of a trap. */
  const run = (program, { settings = {}, input = '', args = [], folders = () => ({}) } = {}) => {
    const observe = (executable, loaded, translate) => {
      const [stdout, stderr] = [captureOutput(), captureOutput()];
      const given = { args: ['test', ...args], stdin: inputFrom(input), stdout, stderr, folders: folders() };
      const launch = loaded.prepare({ system: completeSystem(given), translate })(executable);
      try {
        return { status: launch(), output: stdout.text(), errors: stderr.text() };
      } catch (error) {
        if (error.name !== 'RuntimeError') throw error;
        return { error: error.message, output: stdout.text() };
      }
    };
    return onEachEngine(program, observe, settings);
  };

  const fixture = (name: string) => readFileSync(`fixtures/${formatName}/${name}${format.text.extensions[0]}`, 'utf8');

  /** How many instructions a compiled program leaves to the interpreter. */
  const countInterpreted = (program, settings = {}) => {
    const { exports } = COMPILED[1].build(load(program, settings)).instantiate({ stdout: captureOutput() });
    exports.run();
    return exports.statistics.interpreted;
  };

  const assemble = (text: string) => read(text, {}).binaries[0].bytes;
  const disassemble = (bytes: Uint8Array, settings = {}) => format.disassemble(bytes, settings);

  /** `comment` starts one, in a language that has them. */
  const testTextVariants = (text: string, comment?: string) => {
    const variants = {
      'a byte-order mark': Buffer.from(`\ufeff${text}`),
      'UTF-16': Buffer.from(`\ufeff${text}`, 'utf16le'),
      'big-endian UTF-16': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
      CRLF: Buffer.from(text.replaceAll('\n', '\r\n')),
      tabs: Buffer.from(text.replace(/^ +| {2,}/gm, '\t')),
      'no final newline': Buffer.from(text.trimEnd()),
      ...(comment && { 'accented comments': Buffer.from(text.replaceAll('\n', ` ${comment} déjà vu, l'été\n`)) }),
      ...(format.text.allowsCodePages && {
        'comments in a code page': Buffer.from(text.replaceAll('\n', ` ${comment} déjà vu\n`), 'latin1'),
      }),
    };
    test.each(Object.entries(variants))('text with %s assembles like the clean file', (_, bytes) => {
      const source = { name: `test${format.text.extensions[0]}`, bytes };
      expect(readInput([source], undefined, {}).binaries[0].bytes).toEqual(assemble(text));
    });
  };

  const testGeneratedPrograms = (count: number) =>
    test('generated programs run alike interpreted and compiled', { timeout: 120_000 }, async () => {
      const driver = new Driver({ format, fuzzer: await format.fuzzer(), engines: COMPILED });
      for (let seed = 1; seed <= count; seed++) expect(driver.checkSeed(seed), `${seed}`).toEqual({ kind: 'agreed' });
    });

  return {
    load,
    onEachEngine,
    run,
    fixture,
    countInterpreted,
    assemble,
    disassemble,
    testTextVariants,
    testGeneratedPrograms,
  };
}

export function hex(text: string) {
  return Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));
}
