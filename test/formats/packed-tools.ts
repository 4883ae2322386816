// What the tests of Beetle, SMite and Mit share.

import { expect, test } from 'vitest';
import { toolsFor } from './machine-tools.ts';

export const MEMORY = 4096;

export const settings = { memory: `${MEMORY}` };

/** `halt` is text that stops the machine and leaves its stack alone. `depthOf` counts the items on that stack. */
export function packedToolsFor(formatName: string, halt: string, depthOf: (machine) => number) {
  const tools = toolsFor(formatName);

  /** Empties the stack, and gives its items with the top one last. */
  const stackOf = (machine) => Array.from({ length: depthOf(machine) }, () => machine.pop()).reverse();

  /** Gives what `use` makes of a new machine, which must be the same on each engine. */
  const withMachine = (program, use, host = () => ({})) =>
    tools.onEachEngine(program, (executable) => use(executable.instantiate(host()).exports), settings);

  /** A case is the stack before, some text, and the stack after. The compiler cannot see what the host pushes. */
  const checkEffects = (header: string, cases) => {
    const text = cases.map(([, code], index) => `case${index}: ${code.replaceAll('$', `_${index}`)} ${halt}`);
    const runCases = (machine) =>
      cases.map(([before, code]) => {
        for (const item of before) machine.push(item);
        machine.run();
        return [before, code, stackOf(machine)];
      });
    expect(withMachine([header, ...text, 'cell: .word 0'].join('\n'), runCases)).toEqual(cases);
  };

  /** The instructions that none of the texts names. */
  const missingFrom = (instructions, texts: string[]) => {
    const named = new Set(texts.flatMap((text) => text.split(/\s+/)));
    return instructions.map(([, name]) => name).filter((name) => !named.has(name));
  };

  /** At most `perCharacter` instructions are interpreted for each character printed, and for the end. */
  const testFixtures = (perCharacter: number) => {
    test.each([
      ['collatz', '59542\n'],
      ['fibonacci', '6765\n'],
    ])('the fixture %s runs compiled in either byte order, and survives disassembly', (name, output) => {
      const little = tools.fixture(name);
      const big = little.replace(new RegExp(`^\\.${formatName}.*`, 'm'), '$& big-endian');
      expect(tools.run(little, { settings })).toEqual({ status: 0, output, errors: '' });
      expect(tools.run(big, { settings }).output).toBe(output);
      expect(tools.countInterpreted(big, settings)).toBeLessThanOrEqual(perCharacter * (output.length + 1));
      for (const bytes of [little, big].map(tools.assemble)) {
        expect(tools.assemble(tools.disassemble(bytes))).toEqual(bytes);
      }
    });
    tools.testTextVariants(tools.fixture('fibonacci'), ';');
    tools.testGeneratedPrograms(15);
  };

  return { ...tools, stackOf, withMachine, checkEffects, missingFrom, testFixtures };
}
