import { expect, test } from 'vitest';
import { Choices } from '../../src/fuzz/choices.ts';
import { reduce } from '../../src/fuzz/reduce.ts';

function term(choices: Choices, depth: number): string {
  return choices.part('term', () =>
    choices.weighted([
      [1, () => String(choices.below(1000))],
      [depth, () => `(${term(choices, depth - 1)}${choices.pick(['+', '*', '/'])}${term(choices, depth - 1)})`],
    ]),
  );
}

const generate = (choices: Choices) => choices.many('line', 6, 9, () => term(choices, 5)).join(';');

function traceOf(seed: number) {
  const choices = new Choices(seed);
  generate(choices);
  return choices.trace;
}

test('a seed decides the program, and its trace gives it again', () => {
  expect(generate(new Choices(1))).toBe(generate(new Choices(1)));
  expect(generate(new Choices(1))).not.toBe(generate(new Choices(2)));
  expect(generate(new Choices(traceOf(1)))).toBe(generate(new Choices(1)));
});

test.each([1, 2, 3])('reduction leaves only what makes seed %i fail', (seed) => {
  expect(reduce(traceOf(seed), generate, (program) => program.includes('/'), 1000).program).toBe('(0/0)');
});

test('reduction stops at its budget', () => {
  let asked = 0;
  const { program, runs } = reduce(traceOf(1), generate, () => ++asked < 0, 5);
  expect([asked, runs, program]).toEqual([5, 5, generate(new Choices(1))]);
});
