// java.lang.System.

import { exitGuest } from '../../system/errors.ts';
import { splitBigInt } from '../../values.ts';
import { copyJavaArray, type JavaArray } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { HostInputStream, HostOutputStream } from '../io/host-streams.ts';
import { JavaPrintStream } from '../io/print-stream.ts';
import type { DexMachine } from '../machine.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { javaClass } from '../types.ts';
import { type JavaString, newJavaString } from './string.ts';

function createSystemState({ system }: DexMachine): {
  in: JavaRef;
  out: JavaRef;
  err: JavaRef;
  properties: Map<string, JavaString>;
} {
  const properties = Object.entries({
    'line.separator': '\n',
    'file.separator': '/',
    'path.separator': ':',
    'file.encoding': 'UTF-8',
    'java.vm.name': 'Bytelift',
  });
  return {
    in: new HostInputStream(system.stdin),
    out: new JavaPrintStream().new$OutputStream(new HostOutputStream(system.stdout)),
    err: new JavaPrintStream().new$OutputStream(new HostOutputStream(system.stderr)),
    properties: new Map(properties.map(([key, value]) => [key, newJavaString(value)])),
  };
}

const systemState = (): ReturnType<typeof createSystemState> => currentMachine().stateOf(createSystemState);

export class JavaSystem extends javaClass('java.lang.System', JavaObject) {
  static get in(): JavaRef {
    return systemState().in;
  }
  static get out(): JavaRef {
    return systemState().out;
  }
  static get err(): JavaRef {
    return systemState().err;
  }
  static setIn$InputStream(stream: JavaRef): void {
    systemState().in = stream;
  }
  static setOut$PrintStream(stream: JavaRef): void {
    systemState().out = stream;
  }
  static setErr$PrintStream(stream: JavaRef): void {
    systemState().err = stream;
  }
  static arraycopy$Object$I$Object$I$I(
    source: JavaArray,
    from: number,
    target: JavaArray,
    to: number,
    count: number,
  ): void {
    copyJavaArray(source, from, target, to, count);
  }
  static identityHashCode$Object(object: JavaRef): number {
    return object === null ? 0 : currentMachine().identityHashOf(object);
  }
  static currentTimeMillis$(): number {
    return splitBigInt(currentMachine().system.clock.now() / BigInt(1e6));
  }
  static nanoTime$(): number {
    return splitBigInt(currentMachine().system.clock.monotonic());
  }
  static lineSeparator$(): JavaString {
    return currentMachine().intern('\n');
  }
  static getProperty$String(key: JavaString): JavaRef {
    return JavaSystem.getProperty$String$String(key, null);
  }
  static getProperty$String$String(key: JavaString, fallback: JavaRef): JavaRef {
    return systemState().properties.get(key.text) ?? fallback;
  }
  static setProperty$String$String(key: JavaString, value: JavaString): JavaRef {
    const earlier = JavaSystem.getProperty$String(key);
    systemState().properties.set(key.text, value.toString$());
    return earlier;
  }
  static getenv$String({ text }: JavaString): JavaRef {
    const value: unknown = currentMachine().system.env[text];
    return typeof value === 'string' ? newJavaString(value) : null;
  }
  static exit$I(status: number): never {
    exitGuest(status);
  }
  /** A request that Java may ignore. */
  static gc$(): void {}
}
