// Every scalar instruction on every pair of edge values, against Node's own WebAssembly. Constant operands take other
// paths through the compiler, so they are tried too: as either operand, and as both.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { NUMERIC_ROWS, SATURATING_ROWS } from '../../../src/wasm-binary/instructions/numeric.ts';
import { COMPILERS, compiledWith, ENGINES, outcomeOf, programOf } from './engines.ts';

const SEED = Number(process.env.NUMERIC_SEED ?? 1);
const CONSTANTS_TRIED = 3;

const withNegatives = (values) => [...values, ...values.map((value) => -value)];
const aroundPowers = (exponents: number[]) =>
  withNegatives(exponents.flatMap((exponent) => [-1n, 0n, 1n].map((offset) => 2n ** BigInt(exponent) + offset)));
const randomBits = fc.sample(fc.noBias(fc.bigInt(0n, 2n ** 64n)), { seed: SEED, numRuns: 4 });

const integers = [...aroundPowers([0, 2, 5, 7, 15, 24, 31]), 10n, ...randomBits];
// Converting the last two to f32 by way of f64 would round twice.
const longs = [...aroundPowers([0, 5, 6, 31, 32, 53, 63]), 10n, ...randomBits, 0x20000020000001n, 0x8000008000000001n];
const floats = withNegatives([
  ...[0, 0.5, 0.49999999999999994, 0.9, 1, 1.5, 2.5, 2 ** 23 - 0.5, 2 ** 52 - 0.5, Number.POSITIVE_INFINITY],
  ...[2 ** 31 - 128, 2 ** 31 - 0.5, 2 ** 31, 2 ** 31 + 1, 2 ** 32 - 0.5, 2 ** 32, 2 ** 63, 2 ** 64 - 2048, 2 ** 64],
  ...[2 ** -149, 2 ** -150, 2 ** 128 - 2 ** 104, 2 ** 128 - 2 ** 103, Number.MIN_VALUE, Number.MAX_VALUE],
  Number(randomBits[0]) / 2 ** 40,
]);

const distinct = (values) => values.filter((value, index) => values.findIndex((v) => Object.is(v, value)) === index);

const EDGES = {
  i32: distinct(integers.map((value) => Number(BigInt.asIntN(32, value)))),
  i64: distinct(longs.map((value) => BigInt.asIntN(64, value))),
  f32: distinct([...floats.map(Math.fround), Number.NaN]),
  f64: distinct([...floats, Number.NaN]),
};

const spell = (value) => (Object.is(value, -0) ? '-0' : `${value}`.replace('Infinity', 'inf').toLowerCase());

/** For each function, its operands: a constant, or `undefined` for a parameter. */
function operandChoices(type: string, arity: number, seed: number) {
  if (arity === 1) return [[undefined], ...EDGES[type].map((value) => [value])];
  const edge = fc.noBias(fc.constantFrom(...EDGES[type]));
  const pairs = fc.sample(fc.tuple(edge, edge), { seed, numRuns: CONSTANTS_TRIED });
  const withConstants = pairs.flatMap(([first, second]) => [
    [first, second],
    [first, undefined],
    [undefined, second],
  ]);
  return [[undefined, undefined], ...withConstants];
}

function functionText(name: string, { params, results }, operands, index: number) {
  const pushes = operands.map((value, i) =>
    value === undefined ? `local.get ${i}` : `${params[i]}.const ${spell(value)}`,
  );
  return `(func (export "${index}") (param ${params.join(' ')}) (result ${results}) ${pushes.join(' ')} ${name})`;
}

function argumentLists(type: string, [first, ...others]) {
  const rests = others.length === 0 ? [[]] : argumentLists(type, others);
  return (first === undefined ? EDGES[type] : [first]).flatMap((value) => rests.map((rest) => [value, ...rest]));
}

const INSTRUCTIONS = Object.entries({ ...NUMERIC_ROWS, ...SATURATING_ROWS })
  .filter(([, { signature }]) => signature.params.length > 0)
  .map(([name, { signature }], index) => ({ name, signature, seed: 1000 * SEED + index }));

const COMPARED = {
  interpreter: ENGINES.interpreter,
  O0: COMPILERS.O0,
  optimised: COMPILERS.optimised,
  'exact-nan': compiledWith({ exactNan: true }),
};

test.each(INSTRUCTIONS)('$name', ({ name, signature, seed }) => {
  const [type] = signature.params;
  const choices = operandChoices(type, signature.params.length, seed);
  const program = programOf(choices.map((operands, index) => functionText(name, signature, operands, index)).join(''));
  // The sign and payload of a NaN that JavaScript passes are not fixed, and these instructions would show them.
  const showsNanBits = (args) => /reinterpret|copysign/.test(name) && Number.isNaN(args.at(-1));
  const calls = choices.flatMap((operands, index) =>
    argumentLists(type, operands).flatMap((args) => (showsNanBits(args) ? [] : [{ index, args }])),
  );
  const outcomesOn = (executable) => {
    const { exports } = executable.instantiate({});
    return calls.map(({ index, args }) => outcomeOf(() => exports[index](...args)));
  };

  const expected = outcomesOn(program.native());
  for (const [engine, build] of Object.entries(COMPARED)) {
    const wrong = outcomesOn(build(program)).flatMap((actual, i) =>
      Object.is(actual, expected[i]) ? [] : [{ engine, ...calls[i], actual, expected: expected[i] }],
    );
    expect(wrong.slice(0, 3)).toEqual([]);
  }
});
