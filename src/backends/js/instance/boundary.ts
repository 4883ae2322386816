// Adapters between the host's values and the raw calling convention, written once for each signature that needs them.

import type { Identifier } from 'estree';
import { signatureAt } from '../../../ir/module.ts';
import { isRefType, type RefType, type Signature, type ValueType } from '../../../ir/types.ts';
import { localName } from '../emit/local-names.ts';
import * as js from '../estree.ts';
import { laneTypes } from '../lanes.ts';
import type { Scope } from '../scope.ts';

const TARGET = js.identifier('$f');

const needsNoConversion = ({ heap, nullable }: RefType): boolean => heap === 'extern' && nullable;

/** The lanes of a value of the host. They must be evaluated in order. */
function fromHost(scope: Scope, type: ValueType, value: js.Expression): js.Expression[] {
  if (isRefType(type))
    return [needsNoConversion(type) ? value : scope.callRuntime('refFromHost', scope.valueType(type), value)];
  if (type === 'i32') return [js.binary('|', value, js.ZERO)];
  if (type === 'i64') return [scope.callRuntime('splitBigInt', value), scope.resultSlot(true, 0)];
  return [type === 'f32' ? js.call(scope.math('fround'), [value]) : js.unary('+', value)];
}

function toHost(scope: Scope, types: readonly ValueType[], lanes: readonly js.Expression[]): js.Expression[] {
  let next = 0;
  return types.map((type) => {
    const lane = lanes[next++];
    if (isRefType(type))
      return needsNoConversion(type) ? lane : scope.callRuntime('refToHost', scope.valueType(type), lane);
    if (type === 'i64') return scope.callRuntime('joinBigInt', lane, lanes[next++]);
    return type === 'i32' ? lane : js.unary('+', lane);
  });
}

function localNames(count: number, first = 0): Identifier[] {
  return Array.from({ length: count }, (_, i) => localName(first + i));
}

/** A statement that throws, if JavaScript has no value for one of the signature's types. */
function refusalOf(scope: Scope, { params, results }: Signature): js.Statement | undefined {
  const hasNoValue = (type: ValueType): boolean => type === 'v128' || (isRefType(type) && /exn$/.test(`${type.heap}`));
  const refused = [...params, ...results].find(hasNoValue);
  return refused && js.statement(scope.callRuntime('refuseType', js.string(isRefType(refused) ? 'exnref' : refused)));
}

function resultSlots(scope: Scope, results: readonly ValueType[]): js.Expression[] {
  const furtherLanes = results.flatMap(laneTypes).slice(1);
  return furtherLanes.map((type, slot) => scope.resultSlot(type === 'i32', slot));
}

function exportedBody(scope: Scope, { params, results }: Signature): js.Statement[] {
  const lanes = params.flatMap((type, i) => fromHost(scope, type, localName(i)));
  const names = localNames(lanes.length, params.length);
  const values = toHost(scope, results, [js.call(js.member(TARGET, 'code'), names), ...resultSlots(scope, results)]);
  const invoke =
    results.length === 0
      ? js.statement(js.call(js.member(TARGET, 'code'), names))
      : js.returning(results.length === 1 ? values[0] : js.array(values));
  return [...js.declare(names.map(({ name }, i) => [name, lanes[i]])), guardEntry(scope, invoke)];
}

/** Wraps a call into guest code, unless nothing that it can reach has a memory. */
export function guardEntry(scope: Scope, invoke: js.Statement): js.Statement {
  const { memories, imports, exports, types } = scope.module;
  const passesReferences = types.some(({ composite }) => composite.kind === 'func' && composite.params.some(isRefType));
  const isClosed = memories.length + imports.length === 0 && exports.every(({ kind }) => kind === 'function');
  return isClosed && !passesReferences ? invoke : js.translatingErrors(scope.runtime('toHost'), [invoke]);
}

/** The `adapt` of function records of a type: given a record, it makes the function that the host calls. */
export function exportAdapter(scope: Scope, type: number): Identifier {
  return scope.early(`A${type}`, () => {
    const signature = signatureAt(scope.module, type);
    const refusal = refusalOf(scope, signature);
    const wrapper = js.arrow(localNames(signature.params.length), refusal ? [refusal] : exportedBody(scope, signature));
    return js.arrow([TARGET], [js.returning(wrapper)]);
  });
}

function importedBody(scope: Scope, { params, results }: Signature, names: Identifier[]): js.Statement[] {
  const call = js.call(TARGET, toHost(scope, params, names));
  if (results.length === 0) return [js.statement(call)];
  if (results.length === 1) return [js.returning(fromHost(scope, results[0], call)[0])];
  // Converting a value may run code of the host, so no slot is filled until all have been converted.
  const list = js.identifier('$list');
  const lanes = results.flatMap((type, i) => fromHost(scope, type, js.element(list, js.number(i))));
  const converted = localNames(lanes.length, names.length);
  return [
    ...js.declare([[list.name, scope.callRuntime('listResults', call, js.number(results.length))]]),
    ...js.declare(converted.map(({ name }, i) => [name, lanes[i]])),
    ...resultSlots(scope, results).map((slot, i) => js.statement(js.assign(slot, converted[i + 1]))),
    js.returning(converted[0]),
  ];
}

/** Given a function of the host, it makes code of a type. */
export function importAdapter(scope: Scope, type: number): Identifier {
  return scope.early(`N${type}`, () => {
    const signature = signatureAt(scope.module, type);
    const names = localNames(signature.params.flatMap(laneTypes).length);
    const refusal = refusalOf(scope, signature);
    const body = js.translatingErrors(
      scope.runtime('fromHost'),
      refusal ? [refusal] : importedBody(scope, signature, names),
    );
    return js.arrow([TARGET], [js.returning(js.arrow(names, [body]))]);
  });
}
