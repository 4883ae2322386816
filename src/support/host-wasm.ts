// The host's own WebAssembly, where it has any.

import type { Instance } from '../../runtime/instance.ts';
import { UsageError } from './errors.ts';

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

export function requireWebAssembly(): HostWebAssembly {
  const host = hostWebAssembly();
  if (host === undefined) throw new UsageError('this host has no WebAssembly; use the engine js');
  return host;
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
const UNALIGNED_ATOMIC = 'unaligned atomic';
const MEMORY_ACCESS = 'out of bounds memory access';

/** V8's messages for traps, each with those of the specification that it may stand for. */
const TRAP_WORDINGS: readonly [RegExp, ...string[]][] = [
  [/^unreachable/, 'unreachable'],
  [/^memory access out of bounds|data segment.* out of bounds/, MEMORY_ACCESS],
  [/^(divide|remainder) by zero/, 'integer divide by zero'],
  [/^divide result unrepresentable/, 'integer overflow'],
  [/^float unrepresentable in integer range/, 'integer overflow', 'invalid conversion to integer'],
  [/^table index is out of bounds/, TABLE_ACCESS, 'undefined element'],
  [/table.* out of bounds|^element segment out of bounds/, TABLE_ACCESS],
  [/^null function or function signature mismatch/, 'uninitialized element', 'indirect call type mismatch'],
  [/^null function/, 'uninitialized element'],
  [/^function signature mismatch/, 'indirect call type mismatch'],
  [/^operation does not support unaligned accesses/, UNALIGNED_ATOMIC],
  [/^Atomics.wait cannot be called in this context/, 'expected shared memory'],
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

/** Where one instruction has two faults, V8 may report the first of a pair, and the specification the second. */
const COINCIDING_TRAPS: readonly [RegExp, string][] = [
  [/^memory access out of bounds/, UNALIGNED_ATOMIC],
  [/^(element|data) segment out of bounds/, ARRAY_ACCESS],
];

function meaningsOf(message: string, table: typeof TRAP_WORDINGS): string[] {
  const [, ...meanings] = table.find(([pattern]) => pattern.test(message)) ?? [];
  return meanings;
}

/** The specification's words for a trap of the host's, if they can be told. */
export function describeHostTrap(message: string): string {
  const meanings = meaningsOf(message, TRAP_WORDINGS);
  return meanings.length === 1 ? meanings[0] : message;
}

/** Whether the host's message may stand for the specification's, which may be cut short or end in an index. */
export function isHostWordingOf(hosts: string, specified: string): boolean {
  const start = specified.replace(/ \d+$/, '');
  const meanings = [...meaningsOf(hosts, TRAP_WORDINGS), ...meaningsOf(hosts, COINCIDING_TRAPS)];
  return meanings.some((meaning) => meaning.startsWith(start));
}
