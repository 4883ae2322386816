// An interpreter pays for every operator, method lookup and call. So a load reads a typed array that starts at its
// offset, and falls back to the `DataView` when the address is unaligned or out of bounds and so gives `undefined`.
// Other accesses call bound methods.

import type { Identifier } from 'estree';
import { FAULTS } from '../../../../ir/effects.ts';
import { numberOf, type Value } from '../../../../ir/function.ts';
import { accessBytes, type ViewAccess } from '../../../../ir/ops/lowered.ts';
import * as js from '../../estree.ts';
import type { Scope } from '../../scope.ts';
import type { ExpressionWriter } from '../expression-writer.ts';
import { effectiveAddress, limitedOffset, signedAddress } from './addresses.ts';
import { currentView, methodOf, viewArguments } from './by-view.ts';

/** Larger offsets are too many and too rarely used to have an array each. */
const MAX_ARRAY_START = 256;

function boundMethod(scope: Scope, memory: number, { name }: Identifier): Identifier {
  return scope.watched(memory, `$${name}$${memory}`, () =>
    scope.callRuntime('boundViewMethod', scope.memory(memory), js.string(name)),
  );
}

function typedArray(scope: Scope, { imm: memory, data: access }: Value, start: number): Identifier {
  const key = `${access}_${start}`;
  return scope.watched(memory, `$${key}$${memory}`, () => {
    const kind = js.identifier(`${access}Array`);
    return scope.callRuntime('elementsOfMemory', scope.memory(memory), js.string(key), kind, js.number(start));
  });
}

/** Where a load's array starts, and the byte of it to read. A negative address finds no element, as it should. */
function locate(w: ExpressionWriter, load: Value, size: number): { start: number; position: js.Expression } {
  const { imm2: offset, args } = load;
  const hasOwnArray = offset < MAX_ARRAY_START && offset % size === 0 && numberOf(args[1]) === undefined;
  if (hasOwnArray) return { start: offset, position: signedAddress(w, args[1]) };
  return { start: 0, position: effectiveAddress(w, load) };
}

function loadByte(w: ExpressionWriter, load: Value): js.Expression {
  const { start, position } = locate(w, load, 1);
  const byte = js.element(typedArray(w.scope, load, start), position);
  if (!(load.effects & FAULTS)) return byte;
  return js.logical('??', byte, js.call(w.at(load, w.scope.runtime('trapOutOfBounds')), []));
}

/** An unaligned address gives a fractional index, from which this recovers it. */
function fallbackOf(scope: Scope, load: Value, size: number, start: number): Identifier {
  return scope.late(`$read${load.data}_${start}$${load.imm}`, () => {
    const index = js.identifier('$index');
    const position = js.binary('*', index, js.number(size));
    const address = start === 0 ? position : js.binary('+', js.binary('>>>', position, js.ZERO), js.number(start));
    const method = js.property(currentView(scope, load.imm), methodOf(load));
    return js.arrow([index], [js.returning(js.call(method, [address, js.TRUE]))]);
  });
}

function loadElement(w: ExpressionWriter, load: Value, size: number): js.Expression {
  const { start, position } = locate(w, load, size);
  const elements = typedArray(w.scope, load, start);
  const fallback = w.at(load, fallbackOf(w.scope, load, size, start));
  if (numberOf(load.args[1]) === 0) {
    const index = js.number(limitedOffset(load) / size);
    return js.logical('??', js.element(elements, index), js.call(fallback, [index]));
  }
  const index = w.temporary();
  const element = js.element(elements, js.assign(index, js.binary('/', position, js.number(size))));
  return js.logical('??', element, js.call(fallback, [index]));
}

export function accessByElements(w: ExpressionWriter, value: Value): js.Expression {
  const size = accessBytes(value.data as ViewAccess);
  if (value.op === 'view.get' && size === 1) return loadByte(w, value);
  if (value.op === 'view.get' && value.args[0].data === 'alignedView') return loadElement(w, value, size);
  const args = viewArguments(w, value);
  // A typed array ignores a store that is out of bounds, so it serves only one that cannot be.
  if (size === 1 && !(value.effects & FAULTS))
    return js.assign(js.element(typedArray(w.scope, value, 0), args[0]), args[1]);
  return js.call(w.at(value, boundMethod(w.scope, value.imm, methodOf(value))), args);
}
