// Under a JIT, a `DataView` is the fastest way to memory: it checks bounds, takes any alignment, and is inlined.
//
// An interpreter pays for every method lookup and call. There, a load reads a typed array, and falls back to the
// `DataView` when the address is unaligned or out of bounds and so gives `undefined`. Other accesses call bound methods.

import type { Identifier } from 'estree';
import { FAULTS } from '../../../ir/effects.ts';
import { numberOf, type Value } from '../../../ir/function.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import { accessBytes, VIEW_ACCESSES, type ViewAccess } from '../../../ir/ops/lowered.ts';
import * as js from '../estree.ts';
import type { Scope } from '../scope.ts';
import { effectiveAddress } from './addresses.ts';
import { type ExpressionWriter, type OpWriter, writes } from './expression-writer.ts';

type Methods = Record<ViewAccess, Identifier>;

function methodsOf(verb: string): Methods {
  return Object.fromEntries(VIEW_ACCESSES.map((access) => [access, js.identifier(verb + access)])) as Methods;
}

const GETTERS = methodsOf('get');
const SETTERS = methodsOf('set');
const VIEW = js.identifier('view');

function viewArguments(w: ExpressionWriter, value: Value): js.Expression[] {
  const address = effectiveAddress(w, value);
  const hasByteOrder = accessBytes(value.data as ViewAccess) > 1;
  if (value.op === 'view.get') return hasByteOrder ? [address, js.TRUE] : [address];
  const stored = value.args[2].type === 'i32' ? w.addend(value.args[2]) : w.exact(value.args[2]);
  return hasByteOrder ? [address, stored, js.TRUE] : [address, stored];
}

function boundMethod(scope: Scope, memory: number, { name }: Identifier): Identifier {
  return scope.watched(memory, `$${name}$${memory}`, () => {
    const view = js.property(scope.memory(memory), VIEW);
    return js.call(js.member(js.member(view, name), 'bind'), [view]);
  });
}

function typedArray(scope: Scope, memory: number, access: ViewAccess): Identifier {
  return scope.watched(memory, `$${access}$${memory}`, () =>
    scope.callRuntime('elementsOfMemory', scope.memory(memory), js.identifier(`${access}Array`)),
  );
}

/** An unaligned address gives a fractional index, from which the fallback recovers it. */
function typedLoad(w: ExpressionWriter, value: Value): js.Expression {
  const { scope } = w;
  const { imm: memory, imm2: offset } = value;
  const access = value.data as ViewAccess;
  const size = accessBytes(access);
  const elements = typedArray(scope, memory, access);
  if (size === 1) {
    const byte = js.element(elements, effectiveAddress(w, value));
    return value.effects & FAULTS
      ? js.logical('??', byte, js.call(w.at(value, scope.runtime('trapOutOfBounds')), []))
      : byte;
  }
  const fallback = scope.late(`$read${access}$${memory}`, () => {
    const index = js.identifier('$index');
    const address = js.binary('*', index, js.number(size));
    return js.arrow([index], [js.returning(js.call(boundMethod(scope, memory, GETTERS[access]), [address, js.TRUE]))]);
  });
  if (numberOf(value.args[1]) === 0 && offset < 2 ** 32) {
    const index = js.number(offset / size);
    return js.logical('??', js.element(elements, index), js.call(w.at(value, fallback), [index]));
  }
  const index = w.temporary();
  const element = js.element(elements, js.assign(index, js.binary('/', effectiveAddress(w, value), js.number(size))));
  return js.logical('??', element, js.call(w.at(value, fallback), [index]));
}

function accessWithoutJit(w: ExpressionWriter, value: Value, method: Identifier): js.Expression {
  const access = value.data as ViewAccess;
  const isByte = accessBytes(access) === 1;
  if (value.op === 'view.get' && (isByte || value.args[0].data === 'alignedView')) return typedLoad(w, value);
  const args = viewArguments(w, value);
  // A typed array ignores a store that is out of bounds, so it serves only one that cannot be.
  if (isByte && !(value.effects & FAULTS))
    return js.assign(js.element(typedArray(w.scope, value.imm, access), args[0]), args[1]);
  return js.call(w.at(value, boundMethod(w.scope, value.imm, method)), args);
}

function accessWith(methods: Methods): OpWriter {
  return writes('exact', (w, value) => {
    const method = methods[value.data as ViewAccess];
    if (!w.options.jit) return accessWithoutJit(w, value, method);
    return js.call(js.property(w.exact(value.args[0]), w.at(value, method)), viewArguments(w, value));
  });
}

export const MEMORY_WRITERS: ByOp<OpWriter> = {
  'memory.view': writes('exact', (w, { imm }) => js.property(w.scope.memory(imm), VIEW)),
  'view.get': accessWith(GETTERS),
  'view.set': accessWith(SETTERS),
};
