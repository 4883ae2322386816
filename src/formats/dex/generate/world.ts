// The classes and fields that every generated program has.

import { ACCESS_PUBLIC, ACCESS_STATIC } from '../../../../runtime/dex/descriptors.ts';
import { type Field, type MethodRef, OBJECT, STRING } from '../model.ts';

/** Holds the static fields and most static methods. */
export const MAIN = 'LFuzz;';
/** Has a generated initialiser, which runs on first use and may throw. */
export const LAZY = 'LLazy;';
/** `Derived` extends `Base`, which implements `Shape`. */
export const SHAPE = 'LShape;';
export const BASE = 'LBase;';
export const DERIVED = 'LDerived;';

export const NUMBER_TYPES = ['I', 'J', 'F', 'D'];
/** What variables, parameters and results hold. */
export const VALUE_TYPES = ['I', ...NUMBER_TYPES, 'J', BASE, OBJECT];
/** What fields and elements hold. */
export const STORED_TYPES = [...NUMBER_TYPES, 'Z', 'B', 'C', 'S', BASE, OBJECT];
export const ARRAY_TYPES = STORED_TYPES.map((type) => `[${type}`);
export const TESTED_TYPES = [BASE, DERIVED, SHAPE, OBJECT, STRING, '[I', '[J', `[${BASE}`, `[${DERIVED}`, `[${OBJECT}`];

export const EXCEPTION_TYPES = [
  'RuntimeException',
  'ArithmeticException',
  'NullPointerException',
  'IndexOutOfBoundsException',
  'ClassCastException',
  'ArrayStoreException',
  'Error',
].map((name) => `Ljava/lang/${name};`);

/** The length of the arrays that the static fields start with. */
export const ARRAY_LENGTH = 4;

/** Each class that has fields has one of each type. */
export function fieldOf(owner: string, type: string): Field {
  const name = type.replace('[', 'array').replace(/L(?:.*\/)?(\w+);/, '$1');
  return { owner, name, type, flags: ACCESS_PUBLIC | (owner === MAIN || owner === LAZY ? ACCESS_STATIC : 0) };
}

export function constructorOf(owner: string): MethodRef {
  return { owner, name: '<init>', params: [], result: 'V' };
}

/** A method that generated code may call. */
export interface Callee {
  readonly style: 'static' | 'virtual' | 'interface' | 'direct' | 'super';
  readonly method: MethodRef;
}

function library(className: string, name: string, params: string, result: string): Callee {
  return { style: 'static', method: { owner: `Ljava/lang/${className};`, name, params: [...params], result } };
}

/** Those that the compiler replaces by operations, and a few that it calls. */
export const LIBRARY_CALLEES: readonly Callee[] = [
  library('Integer', 'rotateLeft', 'II', 'I'),
  library('Integer', 'rotateRight', 'II', 'I'),
  library('Integer', 'numberOfLeadingZeros', 'I', 'I'),
  library('Integer', 'bitCount', 'I', 'I'),
  library('Long', 'rotateLeft', 'JI', 'J'),
  library('Long', 'rotateRight', 'JI', 'J'),
  library('Long', 'reverseBytes', 'J', 'J'),
  library('Math', 'sqrt', 'D', 'D'),
  library('Math', 'floor', 'D', 'D'),
  library('Math', 'min', 'II', 'I'),
  library('Math', 'max', 'II', 'I'),
  library('Math', 'max', 'FF', 'F'),
  library('Math', 'abs', 'J', 'J'),
];
