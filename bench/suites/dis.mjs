// The Limbo programs of fixtures/dis, compiled and on the reference interpreter.
import { readFileSync } from 'node:fs';
import { captureOutput } from '../../dist/runtime/system/streams.js';
import { interpret } from '../../dist/src/index.js';
import { loadCompiled, timeEngines } from '../support/measure.mjs';

const PROGRAMS = [
  { name: 'fibonacci(32)', args: ['fibonacci', '32'], expected: '2178309\n' },
  { name: '10 sieves to 1,000,000', args: ['sieve', '1000000', '10'], expected: '78498\n' },
];

function runner(executable, args) {
  return () => {
    const stdout = captureOutput();
    executable.instantiate({ args, stdout }).exports.run();
    return stdout.text();
  };
}

export async function* measure(isWanted) {
  for (const { name, args, expected } of PROGRAMS) {
    if (!isWanted(name)) continue;
    const bytes = readFileSync(new URL(`../../fixtures/dis/${args[0]}.dis`, import.meta.url));
    const steps = { compiled: runner(await loadCompiled(bytes), args), interpreter: runner(interpret(bytes), args) };
    yield await timeEngines(name, steps, { expected });
  }
}
