// The exceptions that the virtual machine itself throws.
//
// Code does not test for null before it uses a reference. The host throws a TypeError instead, which becomes a
// NullPointerException if the guest catches it. A full stack or heap is handled in the same way.

import { sourceNameOf } from './descriptors.ts';
import {
  JavaAbstractMethodError,
  JavaArithmeticException,
  JavaClassCastException,
  JavaCloneNotSupportedException,
  JavaIllegalMonitorStateException,
  JavaIncompatibleClassChangeError,
  JavaInstantiationError,
  JavaNoClassDefFoundError,
  JavaNoSuchFieldError,
  JavaNoSuchMethodError,
  JavaNullPointerException,
  JavaOutOfMemoryError,
  JavaStackOverflowError,
  JavaThrowable,
  JavaVerifyError,
  newThrowable,
  raiseJava,
} from './lang/throwable.ts';
import type { JavaObject } from './object.ts';

function faultClasses() {
  return {
    AbstractMethodError: JavaAbstractMethodError,
    CloneNotSupportedException: JavaCloneNotSupportedException,
    IllegalMonitorStateException: JavaIllegalMonitorStateException,
    IncompatibleClassChangeError: JavaIncompatibleClassChangeError,
    InstantiationError: JavaInstantiationError,
    NoClassDefFoundError: JavaNoClassDefFoundError,
    NoSuchFieldError: JavaNoSuchFieldError,
    NoSuchMethodError: JavaNoSuchMethodError,
    VerifyError: JavaVerifyError,
  };
}

export type VirtualMachineFault = keyof ReturnType<typeof faultClasses>;

export function newJavaError(fault: VirtualMachineFault, message: string): JavaThrowable {
  return newThrowable(faultClasses()[fault], message);
}

/** Errors that the host's own methods threw. They pass through the guest unchanged. */
export const foreignErrors: WeakSet<object> = new WeakSet();

/** What the guest sees of a thrown value. Anything that is not the guest's to catch is thrown on. */
export function dexCaught(thrown: unknown): JavaThrowable {
  if (thrown instanceof JavaThrowable) return thrown;
  if (!(thrown instanceof Error) || foreignErrors.has(thrown)) throw thrown;
  const { name, message } = thrown;
  if (name === 'TypeError' && message.includes('null')) return newThrowable(JavaNullPointerException);
  if (name !== 'RangeError' && name !== 'InternalError') throw thrown;
  if (message.includes('stack') || message.includes('recursion')) return newThrowable(JavaStackOverflowError);
  if (/length|size|alloc|memory/i.test(message)) return newThrowable(JavaOutOfMemoryError, message);
  throw thrown;
}

export function dexNullPointer(): never {
  raiseJava(JavaNullPointerException);
}

export function dexThrow(exception: JavaThrowable | null): never {
  throw exception ?? dexNullPointer();
}

export function dexDivideByZero(): never {
  raiseJava(JavaArithmeticException, 'divide by zero');
}

export function dexBadCast({ type }: JavaObject, target: string): never {
  raiseJava(JavaClassCastException, `${sourceNameOf(type.descriptor)} cannot be cast to ${sourceNameOf(target)}`);
}
