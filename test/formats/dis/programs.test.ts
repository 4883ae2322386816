import { describe, expect, test } from 'vitest';
import { ENGINES, load, printing, run } from './support.ts';

const VALUES = [
  'strings: bé😀 aé 3 7 é',
  'bad bytes: 5 fffd',
  'parsed: 42 2147483647 -5000000000 1500',
  'exact range default',
  'rounded: 3 -3 1 -2147483648',
  'divided: -3 -1 44',
  `big: ${2n ** 40n} ${3n ** 39n} ${-(2n ** 62n) / 3n}`,
  'powers: 81 .25',
  'fixed: 3.75',
  'big case',
  "-ff ffffff01 'a b''c'     é|42   |00042 1,234,567 α",
  '.5 -.25 .0001 1e-05 100000 1e+06 1200000',
  '2 3.142 1.234500e+03 0.5',
  'arrays: 20 20 3 4 3',
  'lists: 2 2 two 2.5',
  'circle 2 box 12',
  '0: array bounds error',
  '1: dereference of nil',
  '2: negative array size',
  '3: zero divide',
  '4: array bounds error',
  'declared: 7 seven',
  'further out: Command.0.Pair',
  'depth: 50000',
];

describe.each(ENGINES)('$engine', ({ build }) => {
  test('strings, numbers, formats, structures, exceptions and deep recursion', () => {
    expect(run(build(load('values')))).toEqual(printing(...VALUES));
  });

  test('$Math', () => {
    expect(run(build(load('reals')))).toEqual(
      printing(
        'vectors: 7 5 25 1 120',
        'bytes: 1.5 c0800000 3ff0000000000000',
        'parts: -2 -.25 2 -1 3 48',
        'erf: 0.520499877813 -0.995322265019 1.53745979443e-12',
        'lgamma: -1 1.26551212348',
        'j: 0.765197686558 -0.118751062617 0.00703962975587',
        'y: 0.0882569642157 0.0844255706617 -9.93598912848',
      ),
    );
  });

  test('each load has its own data and is checked, and a missing built-in function raises its name', () => {
    expect(run(build(load('modules', 'counter')))).toEqual(
      printing(
        'own data: 7 10',
        'callback: 49',
        'spawned: 10',
        'caught: counter: negative',
        'link typecheck Counter->add()',
        'module not loaded',
        'link failed fn Counter->subtract() not implemented',
        "'/absent.dis' file does not exist",
        'module not built-in',
        '$Sys->fauth is not implemented',
      ),
    );
  });

  test('the benchmarks', () => {
    expect(run(build(load('fibonacci')), ['20'])).toEqual(printing('6765'));
    expect(run(build(load('sieve')), ['10000', '2'])).toEqual(printing('1229'));
  });

  describe('threads', () => {
    const threads = build(load('threads'));

    test('channels, buffers and alt', () => {
      expect(run(threads, ['channels'])).toEqual(printing('full woken 5050 first 2'));
    });

    test('neither a loop nor a recursion starves the other threads', () => {
      expect(run(threads, ['busy'])).toEqual(printing('loop recursion'));
    });

    test('a descriptor closes when its last reference goes', () => {
      expect(run(threads, ['pipe'])).toEqual(printing('through the pipe', 'write on closed pipe'));
    });

    test('deadlock is reported', () => {
      const stderr = '[Command] deadlock: every thread is blocked\n';
      expect(run(threads, ['deadlock'])).toEqual({ status: 1, stdout: '', stderr });
    });

    test('an uncaught exception is reported', () => {
      expect(run(threads, ['other'])).toEqual({ status: 1, stdout: '', stderr: '[Command] Broken: "no such scene"\n' });
    });
  });
});

test('dropped lists, strings and cycles are reclaimed, and a live cycle is kept', () => {
  let heap: { bytes: Uint8Array };
  const onStart = (machine) => {
    heap = machine.heap;
  };
  const { stdout } = run(ENGINES[1].build(load('churn')), ['120'], { onStart });
  expect(stdout).toBe('120 MiB dropped; the live cycle survived\n');
  // The cycles alone come to 40 MiB.
  expect(heap.bytes.length).toBeLessThan(24 << 20);
});
