// Rules for locals and globals, and for making values visible to the host.

import type { Option } from '../../../fuzz/choices.ts';
import { condition } from './arithmetic.ts';
import { globalOf, isReference, NUMBER_TYPES, type Type } from './plan.ts';
import { type Scope, when } from './scope.ts';

/** Passes a value to the host, which also pins the order of effects. */
export function report(type: Type, value: string): string {
  if (NUMBER_TYPES.includes(type) || type === 'externref') return `(call $show_${type} ${value})`;
  if (type === 'v128') return `(call $showVector ${value})`;
  return report('i32', `(ref.is_null ${value})`);
}

/** Makes an integer visible without a call, which would hold an optimiser back. */
function addToChecksum(type: Type, value: string): string {
  const wide = type === 'i64' ? value : `(i64.extend_i32_u ${value})`;
  return `(global.set $checksum (i64.add ${wide} (i64.rotl (global.get $checksum) (i64.const 7))))`;
}

function select(scope: Scope, type: Type): string {
  const isTyped = scope.choices.chance(0.2) || isReference(type);
  return `(select${isTyped ? ` (result ${type})` : ''} ${scope.values([type, type])} ${condition(scope)})`;
}

export function variableRules(scope: Scope, results: readonly Type[]): Option<string>[] {
  const { choices, plan } = scope;
  const isStatement = results.length === 0;
  const isValue = results.length === 1;
  const [type] = results;
  const withValue = (use: (type: Type, value: string) => string, types = plan.types): string => {
    const chosen = choices.pick(types);
    return use(chosen, scope.value(chosen));
  };
  return [
    [when(isStatement, 14), () => withValue(report)],
    [when(isStatement, 10), () => withValue(addToChecksum, ['i32', 'i64'])],
    [when(isStatement, 36), () => withValue((chosen, value) => `(local.set ${scope.variable(chosen)} ${value})`)],
    [when(isStatement, 6), () => withValue((chosen, value) => `(global.set ${globalOf(chosen)} ${value})`)],
    [when(isStatement, 2), () => withValue((_, value) => `(drop ${value})`)],
    [when(isStatement, 0.5), () => '(nop)'],
    [when(isValue, 6), () => `(local.tee ${scope.variable(type)} ${scope.value(type)})`],
    [when(isValue, 5), () => select(scope, type)],
    // A value that waits on the stack while a statement runs.
    [when(!isStatement, 3), () => `${scope.code(results)} ${scope.code([])}`],
  ];
}
