import type { ValueType } from '../../ir/types.ts';

const I64_LANES: readonly ValueType[] = ['i32', 'i32'];
const V128_LANES: readonly ValueType[] = ['i32', 'i32', 'i32', 'i32'];

/** The JavaScript values that a value is made of (docs/linking.md). */
export function laneTypes(type: ValueType): readonly ValueType[] {
  if (type === 'i64') return I64_LANES;
  return type === 'v128' ? V128_LANES : [type];
}
