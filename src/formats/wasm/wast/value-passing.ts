// What the ways of passing a script's values to an engine have in common.

import { topOf } from '../../../../runtime/types.ts';
import type { RefType, Signature, TypeDefinition } from '../../../ir/types.ts';
import type { WasmModule } from '../module.ts';
import type { ReferenceValue, Value } from './patterns.ts';
import type { Argument } from './script.ts';

/** An export to act on. A global is like a function that gives its value. */
export interface Target {
  readonly module: WasmModule;
  readonly kind: 'function' | 'global';
  readonly index: number;
  readonly signature: Signature;
  readonly exported: unknown;
}

export interface ValuePassing {
  perform(target: Target, args: readonly Argument[]): Value[];
}

/** Stands for the host's value with this number. */
class HostValue {
  readonly id: number;

  constructor(id: number) {
    this.id = id;
  }
}

export class HostValues {
  private readonly values = new Map<number, HostValue>();

  get(id: number): object {
    if (!this.values.has(id)) this.values.set(id, new HostValue(id));
    return this.values.get(id) as HostValue;
  }
}

export function hierarchyOf({ heap }: RefType, types: readonly TypeDefinition[]): string {
  return topOf(typeof heap === 'number' ? types[heap].composite.kind : heap);
}

const GUEST_SORTS = ['i31', 'struct', 'array'] as const;

/** `reference` is as the host sees it. `is` need only answer in the hierarchy of `any`. */
export function describeReference(
  top: string,
  reference: unknown,
  is: (heap: (typeof GUEST_SORTS)[number]) => boolean,
): ReferenceValue {
  if (reference === null) return { type: 'reference', sort: 'null', host: undefined };
  const sort = top === 'any' ? (GUEST_SORTS.find(is) ?? 'host') : top;
  return { type: 'reference', sort, host: reference instanceof HostValue ? reference.id : undefined };
}
