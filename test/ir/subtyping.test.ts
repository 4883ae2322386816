import { expect, test } from 'vitest';
import { Subtyping } from '../../src/ir/subtyping.ts';
import type { HeapType } from '../../src/ir/types.ts';
import { load } from '../formats/wasm/load.ts';

const subtyping = new Subtyping(
  load(`
    (type (sub (struct))) (type (sub 0 (struct (field i32))))
    (type (sub (struct))) (type (sub 2 (struct (field i32))))
    (type (struct))
    (rec (type (func)) (type (array i8))) (rec (type (func)) (type (array i8)))
    (type (func))`).types,
);

test('types are equal when their whole groups are', () => {
  expect(Array.from({ length: 10 }, (_, index) => subtyping.canonicalIndex(index))).toEqual([
    0, 1, 0, 1, 4, 5, 6, 5, 6, 9,
  ]);
});

test.each<[HeapType, HeapType[]]>([
  [3, [0, 1, 2, 3, 'struct', 'eq', 'any']],
  [4, [4, 'struct', 'eq', 'any']],
  [5, [5, 'func']],
  ['i31', ['i31', 'eq', 'any']],
  ['any', ['any']],
  ['none', [0, 1, 2, 3, 4, 6, 'none', 'i31', 'struct', 'array', 'eq', 'any']],
  ['nofunc', [5, 9, 'func']],
  ['noexn', ['exn']],
])('the supertypes of %s', (heap, expected) => {
  const all: HeapType[] = [
    0,
    1,
    2,
    3,
    4,
    5,
    6,
    9,
    'none',
    'i31',
    'struct',
    'array',
    'eq',
    'any',
    'func',
    'extern',
    'exn',
  ];
  expect(all.filter((other) => subtyping.isHeapSubtype(heap, other))).toEqual(expected);
});

test('a nullable reference is no subtype of one that is not', () => {
  expect(subtyping.isSubtype({ nullable: false, heap: 1 }, { nullable: true, heap: 0 })).toBe(true);
  expect(subtyping.isSubtype({ nullable: true, heap: 1 }, { nullable: false, heap: 0 })).toBe(false);
});
