import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadCompiled } from '../../../scripts/engines.mjs';

const wrap = (n) => BigInt.asIntN(64, n);

/** Each is an operand's text, and its value given the parameters. */
const operand = fc.tuple(fc.nat(3), fc.nat(4)).map(([index, form]) => {
  const local = `(local.get ${index})`;
  return [
    [local, (args) => args[index]],
    [`(i64.extend32_s ${local})`, (args) => BigInt.asIntN(32, args[index])],
    [`(i64.and ${local} (i64.const 0xffffffff))`, (args) => BigInt.asUintN(32, args[index])],
    [`(i64.shr_s ${local} (i64.const 40))`, (args) => args[index] >> 40n],
    ['(i64.const -19)', () => -19n],
  ][form];
});

const OPERATORS = { add: (a, b) => a + b, sub: (a, b) => a - b, mul: (a, b) => a * b };
const apply = (name, [aText, a], [bText, b]) => [
  `(i64.${name} ${aText} ${bText})`,
  (args) => wrap(OPERATORS[name](a(args), b(args))),
];

const product = fc.tuple(operand, operand).map(([a, b]) => apply('mul', a, b));
const sum = fc
  .tuple(product, fc.array(fc.tuple(fc.constantFrom('add', 'sub'), fc.oneof(product, operand), fc.boolean())))
  .map(([first, rest]) =>
    rest.reduce((total, [name, term, swap]) => (swap ? apply(name, term, total) : apply(name, total, term)), first),
  );

const EDGES = [0n, 1n, -1n, 2n ** 31n, 2n ** 31n - 1n, 2n ** 32n - 1n, -(2n ** 31n), -(2n ** 63n), 2n ** 63n - 1n];
const argument = fc.oneof(fc.constantFrom(...EDGES), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n));

function compileExpression(text) {
  const source = `(module (func (export "f") (param i64 i64 i64 i64) (result i64) ${text}))`;
  return loadCompiled(source).instantiate().exports.f;
}

test('sums and differences of products are exact', () => {
  const calls = fc.array(fc.tuple(argument, argument, argument, argument), { minLength: 30, maxLength: 30 });
  const property = fc.property(sum, calls, ([text, evaluate], argumentLists) => {
    const f = compileExpression(text);
    for (const args of argumentLists) expect(f(...args)).toBe(evaluate(args));
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test.each(['add', 'sub'])('%s of a thousand of the largest products is exact', (name) => {
  const low = '(i64.and (local.get 0) (i64.const 0xffffffff))';
  const terms = Array.from({ length: 1000 }, (_, i) => `${low} (i64.const ${0xffffffff - i}) i64.mul i64.${name}`);
  const factors = terms.reduce((total, _, i) => total + BigInt(0xffffffff - i), 0n);
  const f = compileExpression(`(local.get 1) ${terms.join(' ')}`);
  expect(f(-1n, 5n, 0n, 0n)).toBe(wrap(OPERATORS[name](5n, 0xffffffffn * factors)));
});
