// The interfaces that the core classes implement.

import { JavaObject, type JavaRef } from '../object.ts';
import { javaClass, javaInterface } from '../types.ts';

export interface ComparableLike extends JavaObject {
  compareTo$Object(other: JavaRef): number;
}

export class JavaSerializable extends javaInterface('java.io.Serializable') {}
export class JavaCloneable extends javaInterface('java.lang.Cloneable') {}
export class JavaComparable extends javaInterface('java.lang.Comparable', ['compareTo$Object']) {}
export class JavaCharSequence extends javaInterface('java.lang.CharSequence', [
  'length$',
  'charAt$I',
  'subSequence$I$I',
]) {}
export class JavaAppendable extends javaInterface('java.lang.Appendable', [
  'append$C',
  'append$CharSequence',
  'append$CharSequence$I$I',
]) {}
export class JavaRunnable extends javaInterface('java.lang.Runnable', ['run$']) {}
export class JavaAutoCloseable extends javaInterface('java.lang.AutoCloseable', ['close$']) {}
export class JavaCloseable extends javaInterface('java.io.Closeable', [], JavaAutoCloseable) {}
export class JavaFlushable extends javaInterface('java.io.Flushable', ['flush$']) {}

export class JavaRecord extends javaClass('java.lang.Record', JavaObject) {}

export abstract class JavaNumber extends javaClass('java.lang.Number', JavaObject, JavaSerializable) {
  abstract intValue$(): number;
  abstract longValue$(): number;
  abstract floatValue$(): number;
  abstract doubleValue$(): number;

  byteValue$(): number {
    return (this.intValue$() << 24) >> 24;
  }
  shortValue$(): number {
    return (this.intValue$() << 16) >> 16;
  }
}
