// Methods and fields that the program uses and nothing defines. The host may supply them, and else they fail by name.

import { flatMapped } from '../collections.ts';
import { LinkError } from '../errors.ts';
import { javaFromHost, javaToHost, referenceToHost, returnLanes } from './conversions.ts';
import { currentMachine } from './current.ts';
import type { MethodName } from './description.ts';
import { isPlatformClass, javaNameOf, splitDescriptor } from './descriptors.ts';
import { dexNullPointer, foreignErrors, type VirtualMachineFault } from './faults.ts';
import { objectOfHandle } from './handles.ts';
import { dexFail } from './instructions.ts';
import type { DexMachine } from './machine.ts';
import type { JavaObject, JavaRef } from './object.ts';
import { type DexLane, type DexType, dexFallbacks } from './types.ts';

type Fault = VirtualMachineFault | 'unsupported';

function suppliedBy<Value>(table: Readonly<Record<string, Value>> = {}, names: string[]): Value | undefined {
  const name = names.find((each) => Object.getOwnPropertyDescriptor(table, each));
  return name === undefined ? undefined : table[name];
}

/** An exception that the guest threw earlier is an exception again. Any other error is not the guest's to catch. */
function runHostCode<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (thrown) {
    if (thrown instanceof Error && !/call stack/.test(thrown.message)) foreignErrors.add(thrown);
    throw objectOfHandle(thrown) ?? thrown;
  }
}

function failAsMissing(fault: Fault, member: string, option: string): never {
  if (fault !== 'unsupported') dexFail(fault, member);
  throw new LinkError(`${member} is not implemented; the host can supply it in \`${option}\``);
}

/** The host's method may be listed under any of `owners`. */
function callHostMethod(fault: Fault, owners: string[], method: MethodName, self: JavaRef, lanes: DexLane[]): DexLane {
  const [owner, name, descriptor] = method;
  const names = flatMapped(owners, (each) => [descriptor, ''].map((tail) => `${javaNameOf(each)}.${name}${tail}`));
  const supplied = suppliedBy(currentMachine().host.methods, names);
  if (supplied === undefined) failAsMissing(fault, `${javaNameOf(owner)}.${name}${descriptor}`, 'methods');
  const { params, result } = splitDescriptor(descriptor);
  const args = params.map((type) => javaToHost(type, lanes.splice(0, type === 'J' ? 2 : 1)));
  const receiver = referenceToHost(self);
  return runHostCode(() => {
    const returned = supplied.apply(receiver, args as never[]);
    return result === 'V' ? undefined : returnLanes(javaFromHost(result, returned ?? null));
  });
}

/** `owners` lists the class that the call names and its superclasses, with a `.` between them. */
export function dexCallHost(
  fault: Fault,
  owners: string,
  name: string,
  descriptor: string,
  self: JavaRef,
  ...lanes: DexLane[]
): DexLane {
  const list = owners.split('.');
  return callHostMethod(fault, list, [list[0], name, descriptor], self, lanes);
}

export function dexReadHostField(fault: Fault, owner: string, name: string, type: string): DexLane {
  const field = `${javaNameOf(owner)}.${name}`;
  const value = suppliedBy(currentMachine().host.fields, [field]);
  if (value === undefined) failAsMissing(fault, field, 'fields');
  return runHostCode(() => returnLanes(javaFromHost(type, value)));
}

function faultOfAbsentMethod(type: DexType, owner: string): Fault {
  const machine = currentMachine();
  let base = type;
  while (base.description) base = base.parent as DexType;
  if (isPlatformClass(owner) || (isPlatformClass(base.descriptor) && base.parent)) return 'unsupported';
  if (!machine.hasClass(base.descriptor)) return 'NoClassDefFoundError';
  return type.supertypes.has(owner) ? 'AbstractMethodError' : 'IncompatibleClassChangeError';
}

function callAbsentMethod(self: JavaObject | undefined, key: string, lanes: DexLane[]): DexLane {
  const { type } = self ?? dexNullPointer();
  const candidates = currentMachine().uncertain.get(key) ?? dexFail('AbstractMethodError', key);
  const method = candidates.find(([owner]) => type.supertypes.has(owner)) ?? candidates[0];
  return callHostMethod(
    faultOfAbsentMethod(type, method[0]),
    [...type.supertypes, method[0]],
    method,
    self as JavaObject,
    lanes,
  );
}

/** Makes sure that a virtual call finds something under `key`. */
export function expectMethod({ uncertain }: DexMachine, key: string, method: MethodName): void {
  uncertain.set(key, [...(uncertain.get(key) ?? []), method]);
  dexFallbacks[key] ??= function (this: JavaObject, ...lanes: DexLane[]): DexLane {
    return callAbsentMethod(this, key, lanes);
  };
}
