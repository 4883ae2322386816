// java.lang.Throwable and its subclasses. They are thrown as they are, not as the host's errors, which keeps a throw cheap.

import { writeText } from '../../system/streams.ts';
import { arrayOfRefs, type JavaObjectArray } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { javaNameOf } from '../descriptors.ts';
import { type CallFrame, captureFrames } from '../frames.ts';
import type { JavaPrintStream } from '../io/print-stream.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { javaClass, typeOfLibraryClass } from '../types.ts';
import { JavaSerializable } from './interfaces.ts';
import { JavaStackTraceElement, textOfTrace } from './stack-trace.ts';
import { JavaString, newJavaString } from './string.ts';

export class JavaThrowable extends javaClass('java.lang.Throwable', JavaObject, JavaSerializable) {
  message!: JavaString | null;
  /** Undefined until it has been set, even to null. */
  cause!: JavaThrowable | null | undefined;
  /** Null if suppression is disabled. */
  suppressed!: JavaThrowable[] | null;
  frames!: readonly CallFrame[];

  override new$(): this {
    return this.new$String(null);
  }
  new$String(message: JavaString | null): this {
    return this.new$String$Throwable(message, undefined);
  }
  new$Throwable(cause: JavaThrowable | null): this {
    return this.new$String$Throwable(cause === null ? null : cause.toString$(), cause);
  }
  new$String$Throwable(message: JavaString | null, cause: JavaThrowable | null | undefined): this {
    return this.new$String$Throwable$Z$Z(message, cause, 1, 1);
  }
  new$String$Throwable$Z$Z(
    message: JavaString | null,
    cause: JavaThrowable | null | undefined,
    suppresses: number,
    hasTrace: number,
  ): this {
    this.message = message;
    this.cause = cause;
    this.suppressed = suppresses ? [] : null;
    this.frames = [];
    if (hasTrace) this.fillInStackTrace$();
    return this;
  }
  getMessage$(): JavaString | null {
    return this.message;
  }
  getLocalizedMessage$(): JavaString | null {
    return this.getMessage$();
  }
  getCause$(): JavaThrowable | null {
    return this.cause ?? null;
  }
  initCause$Throwable(cause: JavaThrowable | null): this {
    if (this.cause !== undefined) raiseJava(JavaIllegalStateException, "Can't overwrite cause");
    if (cause === this) raiseJava(JavaIllegalArgumentException, 'Self-causation not permitted');
    this.cause = cause;
    return this;
  }
  addSuppressed$Throwable(exception: JavaThrowable): void {
    if (exception === this) raiseJava(JavaIllegalArgumentException, 'Self-suppression not permitted');
    requireRef(exception);
    this.suppressed?.push(exception);
  }
  getSuppressed$(): JavaObjectArray {
    return arrayOfRefs(JavaThrowable.type, [...(this.suppressed ?? [])]);
  }
  fillInStackTrace$(): this {
    this.frames = captureFrames(this.type.supertypes);
    return this;
  }
  getStackTrace$(): JavaObjectArray {
    const elements = this.frames.map((frame) => new JavaStackTraceElement().holding(frame));
    return arrayOfRefs(typeOfLibraryClass(JavaStackTraceElement), elements);
  }
  setStackTrace$StackTraceElementArray({ items }: JavaObjectArray<JavaStackTraceElement>): void {
    this.frames = items.map(({ frame }) => frame);
  }
  printStackTrace$(): void {
    writeText(currentMachine().system.stderr, `${this.describe()}\n`);
  }
  printStackTrace$PrintStream(stream: JavaPrintStream): void {
    stream.println$String(newJavaString(textOfTrace(this, true)));
  }
  override toString$(): JavaString {
    const message = this.getLocalizedMessage$();
    return newJavaString(javaNameOf(this.type.descriptor) + (message === null ? '' : `: ${message.text}`));
  }

  /** For the standard error. It has frames only if they are always kept, so that it is the same on every engine. */
  describe(): string {
    return textOfTrace(this, currentMachine().engine.stackTraces === 'always');
  }
}

export function newThrowable(Class: new () => JavaThrowable, message?: string): JavaThrowable {
  return new Class().new$String(message === undefined ? null : newJavaString(message));
}

export function raiseJava(Class: new () => JavaThrowable, message?: string): never {
  throw newThrowable(Class, message);
}

export function requireRef<Value>(value: Value | null): Value {
  return value ?? raiseJava(JavaNullPointerException);
}

export function checkElementIndex(index: number, length: number): number {
  if (index >= 0 && index < length) return index;
  raiseJava(JavaIndexOutOfBoundsException, `Index ${index} out of bounds for length ${length}`);
}

export function checkSpan(
  start: number,
  count: number,
  length: number,
  Class: new () => JavaThrowable = JavaIndexOutOfBoundsException,
): void {
  if (start < 0 || count < 0 || start + count > length)
    raiseJava(Class, `begin ${start}, end ${start + count}, length ${length}`);
}

export class JavaException extends javaClass('java.lang.Exception', JavaThrowable) {}
export class JavaError extends javaClass('java.lang.Error', JavaThrowable) {}
export class JavaRuntimeException extends javaClass('java.lang.RuntimeException', JavaException) {}
export class JavaCloneNotSupportedException extends javaClass('java.lang.CloneNotSupportedException', JavaException) {}
export class JavaInterruptedException extends javaClass('java.lang.InterruptedException', JavaException) {}
export class JavaReflectiveOperationException extends javaClass(
  'java.lang.ReflectiveOperationException',
  JavaException,
) {}
export class JavaIOException extends javaClass('java.io.IOException', JavaException) {}
export class JavaClassNotFoundException extends javaClass(
  'java.lang.ClassNotFoundException',
  JavaReflectiveOperationException,
) {}
export class JavaInstantiationException extends javaClass(
  'java.lang.InstantiationException',
  JavaReflectiveOperationException,
) {}
export class JavaIllegalAccessException extends javaClass(
  'java.lang.IllegalAccessException',
  JavaReflectiveOperationException,
) {}
export class JavaNoSuchFieldException extends javaClass(
  'java.lang.NoSuchFieldException',
  JavaReflectiveOperationException,
) {}
export class JavaNoSuchMethodException extends javaClass(
  'java.lang.NoSuchMethodException',
  JavaReflectiveOperationException,
) {}
export class JavaEOFException extends javaClass('java.io.EOFException', JavaIOException) {}
export class JavaFileNotFoundException extends javaClass('java.io.FileNotFoundException', JavaIOException) {}
export class JavaUnsupportedEncodingException extends javaClass(
  'java.io.UnsupportedEncodingException',
  JavaIOException,
) {}
export class JavaUTFDataFormatException extends javaClass('java.io.UTFDataFormatException', JavaIOException) {}
export class JavaArithmeticException extends javaClass('java.lang.ArithmeticException', JavaRuntimeException) {}
export class JavaArrayStoreException extends javaClass('java.lang.ArrayStoreException', JavaRuntimeException) {}
export class JavaClassCastException extends javaClass('java.lang.ClassCastException', JavaRuntimeException) {}
export class JavaIllegalArgumentException extends javaClass(
  'java.lang.IllegalArgumentException',
  JavaRuntimeException,
) {}
export class JavaIllegalMonitorStateException extends javaClass(
  'java.lang.IllegalMonitorStateException',
  JavaRuntimeException,
) {}
export class JavaIllegalStateException extends javaClass('java.lang.IllegalStateException', JavaRuntimeException) {}
export class JavaIndexOutOfBoundsException extends javaClass(
  'java.lang.IndexOutOfBoundsException',
  JavaRuntimeException,
) {}
export class JavaNegativeArraySizeException extends javaClass(
  'java.lang.NegativeArraySizeException',
  JavaRuntimeException,
) {}
export class JavaNullPointerException extends javaClass('java.lang.NullPointerException', JavaRuntimeException) {}
export class JavaSecurityException extends javaClass('java.lang.SecurityException', JavaRuntimeException) {}
export class JavaUnsupportedOperationException extends javaClass(
  'java.lang.UnsupportedOperationException',
  JavaRuntimeException,
) {}
export class JavaUncheckedIOException extends javaClass('java.io.UncheckedIOException', JavaRuntimeException) {
  new$IOException(cause: JavaThrowable): this {
    return this.new$Throwable(requireRef(cause));
  }
}
export class JavaConcurrentModificationException extends javaClass(
  'java.util.ConcurrentModificationException',
  JavaRuntimeException,
) {}
export class JavaEmptyStackException extends javaClass('java.util.EmptyStackException', JavaRuntimeException) {}
export class JavaNoSuchElementException extends javaClass('java.util.NoSuchElementException', JavaRuntimeException) {}
export class JavaWrongMethodTypeException extends javaClass(
  'java.lang.invoke.WrongMethodTypeException',
  JavaRuntimeException,
) {}
export class JavaNumberFormatException extends javaClass(
  'java.lang.NumberFormatException',
  JavaIllegalArgumentException,
) {}
export class JavaIllegalFormatException extends javaClass(
  'java.util.IllegalFormatException',
  JavaIllegalArgumentException,
) {}
export class JavaIllegalFormatConversionException extends javaClass(
  'java.util.IllegalFormatConversionException',
  JavaIllegalFormatException,
) {}
export class JavaMissingFormatArgumentException extends javaClass(
  'java.util.MissingFormatArgumentException',
  JavaIllegalFormatException,
) {}
export class JavaArrayIndexOutOfBoundsException extends javaClass(
  'java.lang.ArrayIndexOutOfBoundsException',
  JavaIndexOutOfBoundsException,
) {
  new$I(index: number): this {
    return this.new$String(newJavaString(`Array index out of range: ${index}`));
  }
}
export class JavaStringIndexOutOfBoundsException extends javaClass(
  'java.lang.StringIndexOutOfBoundsException',
  JavaIndexOutOfBoundsException,
) {}
export class JavaLinkageError extends javaClass('java.lang.LinkageError', JavaError) {}
export class JavaVirtualMachineError extends javaClass('java.lang.VirtualMachineError', JavaError) {}
export class JavaExceptionInInitializerError extends javaClass(
  'java.lang.ExceptionInInitializerError',
  JavaLinkageError,
) {
  override new$Throwable(cause: JavaThrowable | null): this {
    return this.new$String$Throwable(null, cause);
  }
  getException$(): JavaThrowable | null {
    return this.getCause$();
  }
}
export class JavaIncompatibleClassChangeError extends javaClass(
  'java.lang.IncompatibleClassChangeError',
  JavaLinkageError,
) {}
export class JavaNoClassDefFoundError extends javaClass('java.lang.NoClassDefFoundError', JavaLinkageError) {}
export class JavaUnsatisfiedLinkError extends javaClass('java.lang.UnsatisfiedLinkError', JavaLinkageError) {}
export class JavaVerifyError extends javaClass('java.lang.VerifyError', JavaLinkageError) {}
export class JavaAbstractMethodError extends javaClass(
  'java.lang.AbstractMethodError',
  JavaIncompatibleClassChangeError,
) {}
export class JavaIllegalAccessError extends javaClass(
  'java.lang.IllegalAccessError',
  JavaIncompatibleClassChangeError,
) {}
export class JavaInstantiationError extends javaClass(
  'java.lang.InstantiationError',
  JavaIncompatibleClassChangeError,
) {}
export class JavaNoSuchFieldError extends javaClass('java.lang.NoSuchFieldError', JavaIncompatibleClassChangeError) {}
export class JavaNoSuchMethodError extends javaClass('java.lang.NoSuchMethodError', JavaIncompatibleClassChangeError) {}
export class JavaInternalError extends javaClass('java.lang.InternalError', JavaVirtualMachineError) {}
export class JavaOutOfMemoryError extends javaClass('java.lang.OutOfMemoryError', JavaVirtualMachineError) {}
export class JavaStackOverflowError extends javaClass('java.lang.StackOverflowError', JavaVirtualMachineError) {}
export class JavaUnknownError extends javaClass('java.lang.UnknownError', JavaVirtualMachineError) {}

export class JavaAssertionError extends javaClass('java.lang.AssertionError', JavaError) {
  new$Object(detail: JavaRef): this {
    return this.new$String$Throwable(
      JavaString.valueOf$Object(detail),
      detail instanceof JavaThrowable ? detail : undefined,
    );
  }
  new$Z(detail: number): this {
    return this.new$String(JavaString.valueOf$Z(detail));
  }
  new$C(detail: number): this {
    return this.new$String(JavaString.valueOf$C(detail));
  }
  new$I(detail: number): this {
    return this.new$String(JavaString.valueOf$I(detail));
  }
  new$F(detail: number): this {
    return this.new$String(JavaString.valueOf$F(detail));
  }
  new$D(detail: number): this {
    return this.new$String(JavaString.valueOf$D(detail));
  }
  new$J(low: number, high: number): this {
    return this.new$String(JavaString.valueOf$J(low, high));
  }
}
