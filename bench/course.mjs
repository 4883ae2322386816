// A loop-heavy and a call-heavy program on each of SSM, Cm, CKPM and Stack, compiled against interpreted.
//   node bench/course.mjs [FORMAT...]

import { readFileSync } from 'node:fs';
import { compile, interpret } from '../dist/src/index.js';

const COLLATZ_LIMIT = 20_000;
const FIBONACCI_OF = 29;
const ROUNDS = { interpreted: 3, compiled: 8 };

const EXTENSIONS = { ssm: 'ssm', cm: 'cmasm', ckpm: 'ckasm', stack: 'stack' };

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
  return readFileSync(new URL(`../fixtures/${format}/${name}.${EXTENSIONS[format]}`, import.meta.url), 'utf8');
}

/** The least CPU time of a whole run, in milliseconds. Each round has a new instance. */
function measure(executable, rounds, expected) {
  let best = Number.POSITIVE_INFINITY;
  for (let round = 0; round < rounds; round++) {
    let output = '';
    const stdout = { write: (bytes) => (output += String.fromCharCode(...bytes)) };
    const machine = executable.instantiate({ stdout }).exports;
    const start = process.cpuUsage();
    machine.run();
    const { user, system } = process.cpuUsage(start);
    const result = Number(output || machine.state().stack);
    if (result !== expected) throw new Error(`the result is ${result}, not ${expected}`);
    best = Math.min(best, (user + system) / 1000);
  }
  return best;
}

const formats = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(EXTENSIONS);
for (const format of formats) {
  for (const { name, from, size, expected } of PROGRAMS) {
    const files = [fixture(format, name).replace(from, size), ...(format === 'ckpm' ? [fixture(format, 'print')] : [])];
    const options = { format, settings: { trace: false } };
    const module = {};
    new Function('exports', compile(files, { ...options, module: 'cjs' }).code)(module);
    const compiled = measure(module, ROUNDS.compiled, expected);
    const interpreted = measure(interpret(files, options), ROUNDS.interpreted, expected);
    const times = `interpreted ${interpreted.toFixed(0)} ms, compiled ${compiled.toFixed(1)} ms`;
    console.log(`${`${format} ${name}`.padEnd(16)} ${times}: ${(interpreted / compiled).toFixed(1)} times faster`);
  }
}
