// The parts of instructions that are too long to compile inline. The interpreter uses them too.

import { currentMachine, refuseFeature } from './current.ts';
import { ACCESS_INTERFACE, javaNameOf } from './descriptors.ts';
import { dexCaught, dexNullPointer, newJavaError, type VirtualMachineFault } from './faults.ts';
import type { JavaString } from './lang/string.ts';
import { JavaError, JavaExceptionInInitializerError } from './lang/throwable.ts';
import type { JavaObject, JavaRef } from './object.ts';
import { type DexType, isJavaSubtype, type Statics } from './types.ts';

/** A fault that the linker found, now that the code has been reached. */
export function dexFail(fault: VirtualMachineFault | 'unsupported', message: string): never {
  if (fault === 'unsupported') refuseFeature(message);
  throw newJavaError(fault, message);
}

export function dexStatics(descriptor: string): Statics {
  const machine = currentMachine();
  return machine.staticsOf(machine.typeNamed(descriptor));
}

export function dexIntern(text: string): JavaString {
  return currentMachine().intern(text);
}

export function dexMirror({ type }: Statics): JavaObject {
  return type.mirror ?? currentMachine().mirrorOf(type);
}

/** For `new-instance` of a missing class, whose constructor the host may supply. */
export function dexNewMissing({ type }: Statics): JavaObject {
  return Object.create(type.prototype);
}

export function dexIsInstance(object: JavaRef, { type }: Statics): boolean {
  return object !== null && isJavaSubtype(object.type, type);
}

/** With one thread a lock is always free. It is only counted, so that misuse throws as it should. */
export function dexMonitor(object: JavaRef, enters: number): void {
  const { monitors } = currentMachine();
  if (object === null) dexNullPointer();
  if (enters) monitors.push(object);
  else if (monitors[monitors.length - 1] === object) monitors.pop();
  else if (monitors.includes(object)) monitors.splice(monitors.lastIndexOf(object), 1);
  else dexFail('IllegalMonitorStateException', 'unlock of unowned monitor');
}

export function dexRemainder(dividend: number, divisor: number): number {
  return dividend % divisor;
}

function initialiseInterfaces({ interfaces }: DexType, seen: Set<DexType>): void {
  for (const base of interfaces) {
    if (seen.has(base)) continue;
    seen.add(base);
    initialiseInterfaces(base, seen);
    if (base.description?.hasDefaults) dexInitialise(currentMachine().staticsOf(base));
  }
}

/** Section 12.4.2 of the Java Language Specification, for one thread. */
export function dexInitialise(statics: Statics): void {
  const { type } = statics;
  const machine = currentMachine();
  if (type.description === undefined || type.initialisation === 'started') return;
  if (type.initialisation === 'failed') {
    dexFail('NoClassDefFoundError', `Could not initialize class ${javaNameOf(type.descriptor)}`);
  }
  type.initialisation = 'started';
  const { frame } = machine;
  try {
    if (!(type.flags & ACCESS_INTERFACE)) {
      dexInitialise(machine.staticsOf(type.parent as DexType));
      initialiseInterfaces(type, new Set());
    }
    const initialiser = type.description.methods.find(([name]) => name === '<clinit>');
    if (initialiser) machine.engine.code[initialiser[3]]();
  } catch (thrown) {
    type.initialisation = 'failed';
    const exception = dexCaught(thrown);
    machine.frame = frame;
    if (exception instanceof JavaError) throw exception;
    throw new JavaExceptionInInitializerError().new$String$Throwable(null, exception);
  }
  statics.ready = 1;
}
