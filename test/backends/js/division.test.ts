import fc from 'fast-check';
import { expect, test } from 'vitest';
import { COMPILERS, outcomeOf, programOf } from './engines.ts';

const OPS = ['div_s', 'div_u', 'rem_s', 'rem_u'];

const wrap = (value: bigint) => BigInt.asIntN(64, value);
const ofAnyWidth = fc
  .tuple(fc.noBias(fc.bigInt(0n, 2n ** 64n - 1n)), fc.noBias(fc.bigInt(0n, 63n)), fc.boolean())
  .map(([bits, shift, negated]) => wrap(negated ? -(bits >> shift) : bits >> shift));

/** A quotient that is estimated with doubles goes wrong, if at all, next to a multiple of the divisor. */
function dividendsNear(value: bigint, divisor: bigint) {
  const unsigned = BigInt.asUintN(64, value);
  const multiples = [value - (value % divisor), unsigned - (unsigned % BigInt.asUintN(64, divisor))];
  return [value, ...multiples.flatMap((multiple) => [multiple - 1n, multiple, multiple + 1n])].map(wrap);
}

function expectNativeResults(divisorText: string, pairs: [bigint, bigint][]) {
  const functionFor = (op) =>
    `(func (export "${op}") (param i64 i64) (result i64) local.get 0 ${divisorText} i64.${op})`;
  const program = programOf(OPS.map(functionFor).join(''));
  const [native, compiled] = [program.native(), COMPILERS.optimised(program)].map((e) => e.instantiate({}).exports);
  const operands = pairs.flatMap(([value, divisor]) => dividendsNear(value, divisor).map((near) => [near, divisor]));
  for (const op of OPS) {
    const differs = ([a, b]) => outcomeOf(() => compiled[op](a, b)) !== outcomeOf(() => native[op](a, b));
    expect(operands.find(differs), op).toBeUndefined();
  }
}

test('i64 division is exact for operands of every width', () => {
  const divisors = ofAnyWidth.filter((value) => value !== 0n);
  expectNativeResults('local.get 1', fc.sample(fc.tuple(ofAnyWidth, divisors), { seed: 1, numRuns: 3000 }));
});

test.each([1n, -1n, 2n, 3n, 10n, -10n, 10n ** 9n, 2n ** 31n, 2n ** 32n - 1n, 2n ** 32n, 10n ** 18n, -(2n ** 63n)])(
  'and by the constant %d',
  (divisor) => {
    const values = [-(2n ** 63n), -1n, ...fc.sample(ofAnyWidth, { seed: 2, numRuns: 100 })];
    expectNativeResults(
      `i64.const ${divisor}`,
      values.map((value) => [value, divisor]),
    );
  },
);
