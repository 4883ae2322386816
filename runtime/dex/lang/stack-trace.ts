// java.lang.StackTraceElement, and the text of a stack trace.

import { descriptorOfClass, javaNameOf } from '../descriptors.ts';
import type { CallFrame } from '../frames.ts';
import { JavaObject, type JavaRef, textOfRef } from '../object.ts';
import { javaClass } from '../types.ts';
import { JavaSerializable } from './interfaces.ts';
import { type JavaString, newJavaString } from './string.ts';
import type { JavaThrowable } from './throwable.ts';

function textOfFrame({ owner, method, source, line }: CallFrame): string {
  const place = line > 0 ? `${source}:${line}` : source;
  return `${javaNameOf(owner)}.${method}(${source === '' ? 'Unknown Source' : place})`;
}

export class JavaStackTraceElement extends javaClass('java.lang.StackTraceElement', JavaObject, JavaSerializable) {
  frame!: CallFrame;

  new$String$String$String$I(owner: JavaString, method: JavaString, source: JavaString | null, line: number): this {
    const place = { source: source?.text ?? '', line, caller: null };
    return this.holding({ owner: descriptorOfClass(owner.text), method: method.text, ...place });
  }
  getClassName$(): JavaString {
    return newJavaString(javaNameOf(this.frame.owner));
  }
  getMethodName$(): JavaString {
    return newJavaString(this.frame.method);
  }
  getFileName$(): JavaRef {
    return this.frame.source === '' ? null : newJavaString(this.frame.source);
  }
  getLineNumber$(): number {
    return this.frame.line || -1;
  }
  override equals$Object(other: JavaRef): boolean {
    return other instanceof JavaStackTraceElement && textOfFrame(other.frame) === textOfFrame(this.frame);
  }
  override hashCode$(): number {
    return this.toString$().hashCode$();
  }
  override toString$(): JavaString {
    return newJavaString(textOfFrame(this.frame));
  }

  holding(frame: CallFrame): this {
    this.frame = frame;
    return this;
  }
}

/** As `printStackTrace` writes it. A cause leaves out the frames that it shares with the exception around it. */
export function textOfTrace(outermost: JavaThrowable, showsFrames: boolean): string {
  const lines: string[] = [];
  const seen = new Set<JavaThrowable>();
  const add = (exception: JavaThrowable, indent: string, caption: string, enclosing: string[]): void => {
    const isRepeated = seen.has(exception);
    lines.push(
      indent + caption + (isRepeated ? `[CIRCULAR REFERENCE: ${textOfRef(exception)}]` : textOfRef(exception)),
    );
    if (isRepeated) return;
    seen.add(exception);
    const frames = showsFrames ? exception.frames.map(textOfFrame) : [];
    let own = frames.length;
    while (own > 0 && frames[own - 1] === enclosing[enclosing.length - frames.length + own - 1]) own--;
    for (const frame of frames.slice(0, own)) lines.push(`${indent}\tat ${frame}`);
    if (own < frames.length) lines.push(`${indent}\t... ${frames.length - own} more`);
    for (const other of exception.suppressed ?? []) add(other, `${indent}\t`, 'Suppressed: ', frames);
    const cause = exception.getCause$();
    if (cause !== null) add(cause, indent, 'Caused by: ', frames);
  };
  add(outermost, '', '', []);
  return lines.join('\n');
}
