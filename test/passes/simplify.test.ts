import { describe, test } from 'vitest';
import { removeDeadCode } from '../../src/passes/dead-code.ts';
import { simplify } from '../../src/passes/simplify.ts';
import { expectPasses } from './expect-pass.ts';

const expectSimplified = (before: string, after?: string) => expectPasses([simplify, removeDeadCode], before, after);

/** Instructions that define `%x`, `%y` and `%z` in turn, and return the last. */
function chain(instructions: string) {
  if (!/^\w+\.|^select/.test(instructions)) return `return ${instructions}`;
  const lines = instructions.split(';').map((instruction, index) => `%${'xyz'[index]}: i32 = ${instruction}`);
  return `${lines.join(';')}; return %${'xyz'[lines.length - 1]}`;
}

describe('folding and algebra', () => {
  test.each([
    ['i32.add i32 2147483647, i32 1; i32.shr_u %x, i32 63', 'i32 1'],
    ['i32.add i32 3, %a; i32.sub %x, i32 3', '%a'],
    ['i32.mul %a, i32 8', 'i32.shl %a, i32 3'],
    ['i32.rem_u %a, i32 16', 'i32.and %a, i32 15'],
    ['i32.xor %a, %a', 'i32 0'],
    ['i32.and %b, i32 31; i32.shl %a, %x', 'i32.shl %a, %b'],
    ['i32.load8_u %a; i32.and %x, i32 255', 'i32.load8_u %a'],
    ['i32.and %a, i32 7; i32.lt_u %x, i32 8', 'i32 1'],
    ['i32.lt_s %a, %b; i32.eq %x, i32 0', 'i32.ge_s %a, %b'],
    ['select i32 0, %a, %b', '%b'],
  ])('%s is %s', (before, after) => expectSimplified(chain(before), chain(after)));

  test.each(['i32.div_s i32 1, i32 0', 'i32.div_s i32 -2147483648, i32 -1', 'i32.trunc_f64_s f64 NaN'])(
    '%s still traps',
    (code) => expectSimplified(chain(code)),
  );

  test('a comparison of floats is not inverted, since a NaN fails both', () => {
    expectSimplified('%f: f64 = global.get; %x: i32 = f64.lt %f, f64 1; %y: i32 = i32.eq %x, i32 0; return %y');
  });
});

describe('branch folding', () => {
  test.each([
    ['branch i32 0 -> one, two', 'jump -> two'],
    ['switch <[[4,5]]> i32 5 -> one, two', 'jump -> one'],
    ['switch <[[4,5]]> i32 6 -> one, two', 'jump -> two'],
    ['%x: i32 = i32.eq %a, i32 0; branch %x -> one, two', 'branch %a -> two, one'],
  ])('%s is %s', (before, after) => {
    const arms = '; one: return %a; two: return %b';
    expectSimplified(before + arms, after + arms);
  });
});

describe('value numbering', () => {
  test('reuses a value that dominates', () => {
    expectSimplified(
      '%x: i32 = i32.mul %a, %b; branch %x -> one, two; one: %y: i32 = i32.mul %a, %b; return %y; two: return %a',
      '%x: i32 = i32.mul %a, %b; branch %x -> one, two; one: return %x; two: return %a',
    );
  });

  test('does not reuse one from the other arm', () => {
    expectSimplified(
      'branch %a -> one, two; one: %x: i32 = i32.clz %b; return %x; two: %y: i32 = i32.clz %b; return %y',
    );
  });

  const twoLoads = (between: string) =>
    `%x: i32 = i32.load %a; ${between}; %y: i32 = i32.load %a; %z: i32 = i32.add %x, %y; return %z`;

  test('reuses a load across a write of other state', () => {
    expectSimplified(
      twoLoads('global.set %b'),
      '%x: i32 = i32.load %a; global.set %b; %z: i32 = i32.add %x, %x; return %z',
    );
  });

  test.each([
    ['a store', 'i32.store %b, %b'],
    ['a call', 'call'],
    ['a store on one path', 'branch %b -> arm, merge; arm: i32.store %b, %b; jump -> merge; merge:'],
    ['a call that throws', 'try -> guarded, handler; guarded: call; return %a; handler:'],
  ])('loads again after %s', (_, between) => expectSimplified(twoLoads(between)));

  test('loads again in a loop that stores later on', () => {
    expectSimplified(`%x: i32 = i32.load %a; jump -> loop
      loop: %y: i32 = i32.load %a; branch %y -> body, done
      body: i32.store %b, %x; jump -> loop
      done: return %y`);
  });

  test('forwards a written global to its read', () => {
    expectSimplified('global.set [1] %a; %x: i32 = global.get [1]; return %x', 'global.set [1] %a; return %a');
  });
});

describe('choices made with masks', () => {
  const MASK = '%c: i32 = global.get; %m: i32 = select %c, i32 -1, i32 0';

  test('a blend of two values is a select', () => {
    expectSimplified(
      `${MASK}; %d: i32 = i32.xor %a, %b; %e: i32 = i32.and %d, %m; %x: i32 = i32.xor %b, %e; return %x`,
      '%c: i32 = global.get; %x: i32 = select %c, %a, %b; return %x',
    );
  });

  test('a value that was not in the difference stays', () => {
    expectSimplified(
      '%d: i32 = i32.xor %a, %b; %e: i32 = select %a, %d, i32 0; %c: i32 = global.get; %x: i32 = i32.xor %c, %e; return %x',
    );
  });
});
