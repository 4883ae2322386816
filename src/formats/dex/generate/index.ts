// The fuzzer. The host calls every generated method, and looks at what it gives and at the fields that it can change.

import { javaNameOf, splitDescriptor } from '../../../../runtime/dex/descriptors.ts';
import type { Fuzzer, Observation, Run } from '../../../fuzz/fuzzer.ts';
import { adler32, CHECKSUM_END, DEX_MAGIC } from '../decode/header.ts';
import { encodeDex } from '../encode/file.ts';
import { generateClasses } from './program.ts';
import { ARRAY_TYPES, BASE, DERIVED, fieldOf, LAZY, MAIN, STORED_TYPES } from './world.ts';

type Members = Record<string, unknown>;
type HostClass = Members & (new () => Members);

const ARGUMENTS: Readonly<Record<string, readonly unknown[]>> = {
  I: [3, -1, 0x7fffffff, -0x80000000, 0, 123456789],
  J: [5n, -1n, 2n ** 63n - 1n, -(2n ** 63n), 0xffffffffn, 0x123456789abcdefn],
  F: [1.5, -0, NaN, 3e9, -7.25],
  D: [0.1, -0, NaN, 1e19, -Infinity, 12345.678],
};

const INSTANCE_FIELDS = STORED_TYPES.map((type) => fieldOf(BASE, type).name);
const STATIC_FIELDS = [...INSTANCE_FIELDS, ...ARRAY_TYPES.map((type) => fieldOf(MAIN, type).name)];

/** An object's text has its identity hash, which depends only on the order in which hashes are asked for. */
function show(value: unknown, depth = 0): string {
  if (!Array.isArray(value) && !ArrayBuffer.isView(value)) return Object.is(value, -0) ? '-0' : String(value);
  // An array may hold itself.
  return depth > 1 ? '[...]' : `[${Array.from(value as unknown[], (item) => show(item, depth + 1))}]`;
}

function showFields(holder: Members, names: readonly string[]): string {
  return names.map((name) => show(holder[name])).join(' ');
}

function outcomeOf(action: () => unknown): string {
  try {
    return `gives ${show(action())}`;
  } catch (error) {
    if (!(error instanceof Error && 'javaText' in error)) throw error;
    return `throws ${error.javaText}`;
  }
}

function observe({ executable, count }: Run): Observation[] {
  const { exports } = executable.instantiate({});
  const [main, lazy, base, derived] = [MAIN, LAZY, BASE, DERIVED].map((type) => exports[javaNameOf(type)] as HostClass);
  const objects = [new base(), new derived()];
  const observations: Observation[] = [];
  const seen = new Set<string>();
  let turn = 0;
  for (const target of [main, lazy, ...objects]) {
    for (const key in target) {
      if (!/^m\d+\(/.test(key)) continue;
      const { params } = splitDescriptor(key.slice(key.indexOf('(')));
      const args = params.map((type) => (ARGUMENTS[type] ?? objects)[turn++ % (ARGUMENTS[type] ?? objects).length]);
      const outcome = outcomeOf(() => Reflect.apply(target[key] as () => unknown, target, args));
      const fields = [showFields(main, STATIC_FIELDS), ...objects.map((each) => showFields(each, INSTANCE_FIELDS))];
      observations.push({ fact: `${key} ${outcome}` }, { fact: `fields ${fields.join('; ')}` });
      // An override is not counted apart from the method that it overrides.
      if (seen.has(key)) continue;
      seen.add(key);
      count('methods');
      if (outcome.startsWith('throws')) count('of them threw');
    }
  }
  return observations;
}

function reseal(bytes: Uint8Array): void {
  if (bytes.length < CHECKSUM_END || bytes[0] !== DEX_MAGIC[0]) return;
  new DataView(bytes.buffer, bytes.byteOffset).setUint32(CHECKSUM_END - 4, adler32(bytes.subarray(CHECKSUM_END)), true);
}

export const fuzzer: Fuzzer = { generate: (choices) => encodeDex(generateClasses(choices)), observe, reseal };
