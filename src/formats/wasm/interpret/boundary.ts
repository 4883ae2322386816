// Calls into and out of the interpreter: in the raw convention of docs/linking.md, and as the JS API defines them.

import { codeOf } from '../../../../runtime/functions.ts';
import type { Code, FunctionRecord, HostFunction, Lane } from '../../../../runtime/records.ts';
import { tailCall, withTrampoline } from '../../../../runtime/tail-calls.ts';
import { fromHost, toHost } from '../../../../runtime/traps.ts';
import { topOf } from '../../../../runtime/types.ts';
import { lanesFromHost, lanesToHost, listResults, refuseType } from '../../../../runtime/values.ts';
import type { Signature, ValueType } from '../../../ir/types.ts';
import { Machine } from './machine.ts';
import { closeType, type FunctionInstance, type ModuleInstance } from './store.ts';
import { listFromLanes, listToLanes, mapLanes, receiveLanes, returnLanes } from './values.ts';

/** The `code` of an interpreted function, for callers that are not interpreted. */
export function rawEntry(callee: FunctionInstance): Code {
  const { params, results } = callee.signature;
  return withTrampoline((...lanes) => {
    const machine = new Machine(listFromLanes(params, lanes));
    machine.invoke(callee);
    const { pendingCall, stack } = machine;
    if (pendingCall === undefined) return returnLanes(results, listToLanes(results, stack));
    return tailCall(codeOf(pendingCall.callee))(...listToLanes(pendingCall.signature.params, stack));
  });
}

/** A call is refused before it has any effect. */
function checkHostSignature(instance: ModuleInstance, { params, results }: Signature): void {
  for (const type of [...params, ...results].map((open) => closeType(instance, open))) {
    if (type === 'v128') refuseType(type);
    if (typeof type !== 'string' && topOf(type.heap) === 'exn') refuseType('exnref');
  }
}

function allFromHost(instance: ModuleInstance, types: readonly ValueType[], values: unknown[]): Lane[] {
  return types.flatMap((type, index) => lanesFromHost(closeType(instance, type), values[index]));
}

function allToHost(instance: ModuleInstance, types: readonly ValueType[], lanes: Lane[]): unknown[] {
  return mapLanes(types, (type, start) => lanesToHost(closeType(instance, type), lanes, start));
}

export function callFromHost(record: FunctionRecord, lanes: Lane[]): Lane {
  try {
    return codeOf(record)(...lanes);
  } catch (error) {
    throw toHost(error);
  }
}

/** The function that the host calls. */
export function adaptForHost(instance: ModuleInstance, signature: Signature, record: FunctionRecord): HostFunction {
  const { params, results } = signature;
  const wrapper: HostFunction = (...args) => {
    checkHostSignature(instance, signature);
    const first = callFromHost(record, allFromHost(instance, params, args));
    const values = allToHost(instance, results, receiveLanes(results, first));
    return results.length > 1 ? values : values[0];
  };
  return Object.defineProperty(wrapper, 'length', { value: params.length });
}

/** The `code` of a function that the host supplies. */
export function enterHost(instance: ModuleInstance, signature: Signature, target: HostFunction): Code {
  const { params, results } = signature;
  return (...lanes) => {
    try {
      checkHostSignature(instance, signature);
      const returned = target(...allToHost(instance, params, lanes));
      const values = results.length > 1 ? listResults(returned, results.length) : [returned];
      return returnLanes(results, allFromHost(instance, results, values));
    } catch (error) {
      throw fromHost(error);
    }
  };
}
