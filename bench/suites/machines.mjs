// A loop-heavy and a call-heavy program on each of the seven small machines, compiled and interpreted.
import { readFileSync } from 'node:fs';
import { captureOutput } from '../../dist/runtime/system/streams.js';
import { interpret } from '../../dist/src/index.js';
import { loadCompiled, timeEngines } from '../support/measure.mjs';

const COLLATZ_LIMIT = 10_000;
const FIBONACCI_OF = 29;
const SECONDS = 0.7;

const EXTENSIONS = {
  beetle: 'basm',
  smite: 'sasm',
  mit: 'masm',
  ssm: 'ssm',
  cm: 'cmasm',
  ckpm: 'ckasm',
  stack: 'stack',
};

function collatzSteps(limit) {
  let steps = 0;
  for (let start = 1; start <= limit; start++) {
    for (let term = start; term !== 1; term = term % 2 === 0 ? term / 2 : 3 * term + 1) steps++;
  }
  return steps;
}

const fibonacci = (n) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));

/** The fixtures are quick, so their first number of this value is replaced. */
const PROGRAMS = [
  { name: 'collatz', from: /\b1000\b/, size: COLLATZ_LIMIT, expected: collatzSteps(COLLATZ_LIMIT) },
  { name: 'fibonacci', from: /\b20\b/, size: FIBONACCI_OF, expected: fibonacci(FIBONACCI_OF) },
];

function fixture(format, name) {
  return readFileSync(new URL(`../../fixtures/${format}/${name}.${EXTENSIONS[format]}`, import.meta.url), 'utf8');
}

/** A whole run on a new instance. Stack cannot print, and leaves its result on the stack. */
function resultOf(executable) {
  const stdout = captureOutput();
  const machine = executable.instantiate({ stdout }).exports;
  machine.run();
  return Number(stdout.text() || machine.state().stack);
}

export async function* measure(isWanted) {
  for (const format of Object.keys(EXTENSIONS)) {
    for (const { name, from, size, expected } of PROGRAMS) {
      if (!isWanted(`${format} ${name}`)) continue;
      const files = [
        fixture(format, name).replace(from, size),
        ...(format === 'ckpm' ? [fixture(format, 'print')] : []),
      ];
      const options = { format, settings: format === 'ssm' ? { trace: false } : {} };
      const [compiled, interpreted] = [await loadCompiled(files, options), interpret(files, options)];
      const steps = { compiled: () => resultOf(compiled), interpreter: () => resultOf(interpreted) };
      yield await timeEngines(`${format} ${name}`, steps, { seconds: SECONDS, expected });
    }
  }
}
