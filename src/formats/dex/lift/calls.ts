// Calls of methods.

import { ANYTHING } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import type { MethodCall } from '../../../ir/ops/host.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import { isVirtual } from '../link/classes.ts';
import type { CallTarget, HostMember } from '../link/resolve.ts';
import {
  callSignatureOf,
  descriptorOf,
  type Instruction,
  type MethodRef,
  OBJECT,
  type Prototype,
  widthOf,
} from '../model.ts';
import { type MethodState, resultTypeFor, signatureFor } from './state.ts';

/** Static methods of the library that are one op of the IR. */
const INTRINSICS: ReadonlyMap<string, OpName> = new Map([
  ['JavaInteger.rotateLeft$I$I', 'i32.rotl'],
  ['JavaInteger.rotateRight$I$I', 'i32.rotr'],
  ['JavaInteger.numberOfLeadingZeros$I', 'i32.clz'],
  ['JavaLong.rotateLeft$J$I', 'i64.rotl'],
  ['JavaLong.rotateRight$J$I', 'i64.rotr'],
  ['JavaMath.sqrt$D', 'f64.sqrt'],
  ['JavaMath.floor$D', 'f64.floor'],
]);

function callMethod({ out }: MethodState, name: string, prototype: Prototype, args: Value[]): Value {
  const call: MethodCall = { name, ...signatureFor(prototype) };
  return out.emit('call.method', resultTypeFor(prototype.result), args, 0, 0, call);
}

/** The first argument is the receiver, or null. */
export function callHost(
  state: MethodState,
  { fault, owners }: HostMember,
  method: MethodRef,
  args: readonly Value[],
): Value {
  const names = [fault, owners, method.name, descriptorOf(method)].map((text) => state.out.string(text));
  return state.runtime('dexCallHost', method.result, ANYTHING, ...names, ...args);
}

function callStaticLibrary(
  state: MethodState,
  className: string,
  key: string,
  prototype: Prototype,
  args: Value[],
): Value {
  const { out } = state;
  const intrinsic = INTRINSICS.get(`${className}.${key}`);
  if (intrinsic === undefined) return callMethod(state, key, prototype, [state.runtimeValue(className), ...args]);
  return out.op(intrinsic, ...args.map((arg) => (arg.type === args[0].type ? arg : out.op('i64.extend_i32_u', arg))));
}

function argumentsOf(state: MethodState, registers: readonly number[], types: readonly string[]): Value[] {
  let position = 0;
  return types.map((type) => {
    position += widthOf(type);
    return state.get(registers[position - widthOf(type)], type);
  });
}

/** Also for the instructions of java.lang.invoke, which the linker has turned into static calls. */
export function liftCall(state: MethodState, instruction: Instruction, target: CallTarget): Value | undefined {
  const { out, index } = state;
  const { opcode, registers, operands } = instruction;
  const prototype = opcode.name.startsWith('invoke') ? callSignatureOf(instruction) : { params: [], result: OBJECT };
  if (target.kind === 'failure') return state.fail(target, prototype.result);
  const args = argumentsOf(state, registers, prototype.params);
  if (target.kind === 'dispatch') return callMethod(state, target.key, prototype, args);

  const hasReceiver = opcode.kind === 'invoke' && opcode.variant !== 'static';
  if (hasReceiver) state.requireNonNull(args[0]);
  if (target.kind === 'host')
    return callHost(state, target, operands.method, hasReceiver ? args : [state.null(), ...args]);
  if (target.kind === 'library') {
    const { exportName } = target.owner;
    if (!hasReceiver) return callStaticLibrary(state, exportName, target.key, prototype, args);
    if (exportName === 'JavaObject' && target.key === 'new$') return undefined;
    const code = state.fixedField(state.fixedField(state.runtimeValue(exportName), 'prototype'), target.key);
    return callMethod(state, 'call', prototype, [code, ...args]);
  }
  const callee = index.methods.get(target.method);
  if (isVirtual(target.method)) return callMethod(state, 'call', prototype, [out.handle('code', callee), ...args]);
  if (!hasReceiver) state.initialise(index.linker.ownerOf(target.method));
  return out.emit('call', resultTypeFor(prototype.result), args, callee);
}
