// In optimised code, a `DataView` is the fastest way to memory: it checks bounds, takes any alignment, and is inlined.

import type { Identifier } from 'estree';
import type { Value } from '../../../../ir/function.ts';
import { accessBytes, VIEW_ACCESSES, type ViewAccess } from '../../../../ir/ops/lowered.ts';
import * as js from '../../estree.ts';
import type { Scope } from '../../scope.ts';
import type { ExpressionWriter } from '../expression-writer.ts';
import { effectiveAddress } from './addresses.ts';

type Methods = Record<ViewAccess, Identifier>;

function methodsOf(verb: string): Methods {
  return Object.fromEntries(VIEW_ACCESSES.map((access) => [access, js.identifier(verb + access)])) as Methods;
}

const GETTERS = methodsOf('get');
const SETTERS = methodsOf('set');
const VIEW = js.identifier('view');

export function methodOf({ op, data }: Value): Identifier {
  return (op === 'view.get' ? GETTERS : SETTERS)[data as ViewAccess];
}

export function currentView(scope: Scope, memory: number): js.Expression {
  return js.property(scope.memory(memory), VIEW);
}

/**
 * A store rounds a float, and wraps an integer, by itself. But once V8's middle tier has seen it wrap one, the call is
 * never inlined again, and is some 20 times slower.
 */
export function storedValue(w: ExpressionWriter, stored: Value): js.Expression {
  if (stored.type !== 'i32') return w.unrounded(stored);
  return w.options.jit ? w.exact(stored) : w.addend(stored);
}

export function viewArguments(w: ExpressionWriter, value: Value): js.Expression[] {
  const address = effectiveAddress(w, value);
  const hasByteOrder = accessBytes(value.data as ViewAccess) > 1;
  if (value.op === 'view.get') return hasByteOrder ? [address, js.TRUE] : [address];
  const stored = storedValue(w, value.args[2]);
  return hasByteOrder ? [address, stored, js.TRUE] : [address, stored];
}

export function accessByView(w: ExpressionWriter, value: Value): js.Expression {
  return js.call(js.property(w.exact(value.args[0]), w.at(value, methodOf(value))), viewArguments(w, value));
}
