// The bits of a computed NaN are not fixed, so a generated program replaces one before they can be seen. A scalar
// float is cleaned where its bits are read. A vector is cleaned as soon as it is computed.

import type { Type } from './plan.ts';
import type { Scope } from './scope.ts';

/** A value whose every bit is fixed by the specification. */
export function exactValue(scope: Scope, type: Type): string {
  const value = scope.value(type);
  if (type !== 'f32' && type !== 'f64') return value;
  const held = scope.local('held', type);
  return `(select (local.tee ${held} ${value}) (${type}.const 7) (${type}.eq (local.get ${held}) (local.get ${held})))`;
}

export function withoutNaNLanes(scope: Scope, shape: string, vector: string): string {
  const held = scope.local('held', 'v128');
  return `(v128.and (local.tee ${held} ${vector}) (${shape}.eq (local.get ${held}) (local.get ${held})))`;
}
