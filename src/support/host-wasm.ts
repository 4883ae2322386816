// The host's own WebAssembly, where it has any.

import type { Instance } from '../../runtime/instance.ts';

export interface HostWebAssembly {
  validate(bytes: Uint8Array): boolean;
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports?: object) => Instance;
  CompileError: ErrorConstructor;
  LinkError: ErrorConstructor;
  RuntimeError: ErrorConstructor;
  Exception?: new (...args: never[]) => object;
}

export function hostWebAssembly(): HostWebAssembly | undefined {
  return (globalThis as { WebAssembly?: HostWebAssembly }).WebAssembly;
}

export function isHostError(error: unknown, name: 'CompileError' | 'LinkError' | 'RuntimeError'): error is Error {
  const type = hostWebAssembly()?.[name];
  return type !== undefined && error instanceof type;
}

export function isHostException(thrown: unknown): boolean {
  const type = hostWebAssembly()?.Exception;
  return type !== undefined && thrown instanceof type;
}

const TABLE_ACCESS = 'out of bounds table access';
const ARRAY_ACCESS = 'out of bounds array access';
const MEMORY_ACCESS = 'out of bounds memory access';

/** V8's messages for traps, each with those of the specification that it may stand for. */
const TRAP_WORDINGS: readonly [RegExp, ...string[]][] = [
  [/^unreachable/, 'unreachable'],
  [/^memory access out of bounds/, MEMORY_ACCESS],
  [/data segment.* out of bounds/, MEMORY_ACCESS],
  [/^(divide|remainder) by zero/, 'integer divide by zero'],
  [/^divide result unrepresentable/, 'integer overflow'],
  [/^float unrepresentable in integer range/, 'integer overflow', 'invalid conversion to integer'],
  [/^table index is out of bounds/, TABLE_ACCESS, 'undefined element'],
  [/table.* out of bounds/, TABLE_ACCESS],
  // Where an array's range is out of bounds as well as a segment's, V8 names the segment.
  [/^element segment out of bounds/, TABLE_ACCESS, ARRAY_ACCESS],
  [/^null function or function signature mismatch/, 'uninitialized element', 'indirect call type mismatch'],
  [/^null function/, 'uninitialized element'],
  [/^function signature mismatch/, 'indirect call type mismatch'],
  [/^operation does not support unaligned accesses/, 'unaligned atomic'],
  [/^illegal cast/, 'cast failure'],
  [/^array element access out of bounds/, ARRAY_ACCESS],
  [/^rethrowing null value/, 'null exception reference'],
  [
    /^dereferencing a null pointer/,
    'null reference',
    'null function reference',
    'null structure reference',
    'null array reference',
    'null i31 reference',
  ],
];

/** What the specification may call a trap that the host reports in these words. Empty if they are not known. */
export function meaningsOfHostTrap(message: string): string[] {
  const [, ...meanings] = TRAP_WORDINGS.find(([pattern]) => pattern.test(message)) ?? [];
  return meanings;
}
