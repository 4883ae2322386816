import { expect, test } from 'vitest';
import { instructionsIn, wasmFuzzer } from '../../../src/formats/wasm/generate/index.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { Choices, emptyTrace } from '../../../src/fuzz/choices.ts';
import { INSTRUCTIONS } from '../../../src/wasm-binary/instructions/index.ts';
import { faultIn } from './load.ts';

const generate = (choices: Choices) => wasmFuzzer.generate(choices) as string;

test('generated modules are valid, and between them use every instruction', () => {
  const missing = new Set(INSTRUCTIONS);
  for (let seed = 1; seed <= 2000 && missing.size > 0; seed++) {
    const text = generate(new Choices(seed));
    if (![...missing].some((instruction) => text.includes(instruction.text))) continue;
    const bytes = assemble(text);
    expect(faultIn(bytes), `seed ${seed}`).toBe('none');
    for (const instruction of instructionsIn(bytes)) missing.delete(instruction);
  }
  expect([...missing].map(({ name }) => name)).toEqual([]);
});

test('a module stays valid when the choices behind it are cut or shuffled', () => {
  const damage = new Choices(0);
  const mangle = (trace: Choices['trace']): Choices['trace'] => {
    if (damage.chance(0.02)) return emptyTrace(trace.label, trace.isList);
    const draws = trace.draws.map((draw) => (damage.chance(0.1) ? damage.below(40) : draw));
    return { ...trace, draws, parts: trace.parts.filter(() => damage.chance(0.97)).map(mangle) };
  };
  for (let seed = 1; seed <= 25; seed++) {
    const choices = new Choices(seed);
    const text = generate(choices);
    expect(generate(new Choices(choices.trace))).toBe(text);
    expect(faultIn(generate(new Choices(mangle(choices.trace)))), `seed ${seed}`).toBe('none');
  }
});
