// java.lang.Object. Every other class extends it, so it reaches them through the machine and imports none.

import { currentMachine, refuseFeature } from './current.ts';
import { ACCESS_PUBLIC, javaNameOf } from './descriptors.ts';
import type { JavaString } from './lang/string.ts';
import { baseForType, createJavaType, type DexType, OBJECT_DESCRIPTOR } from './types.ts';

export type JavaRef = JavaObject | null;

/** A `boolean`. The guest's code gives 0 or 1, and the library's may give either. */
export type Truth = boolean | number;

export class JavaObject extends baseForType(createJavaType(OBJECT_DESCRIPTOR, ACCESS_PUBLIC)) {
  declare readonly type: DexType;

  new$(): this {
    return this;
  }
  equals$Object(other: JavaRef): Truth {
    return this === other;
  }
  hashCode$(): number {
    return currentMachine().identityHashOf(this);
  }
  toString$(): JavaString | null {
    return currentMachine().newString(`${javaNameOf(this.type.descriptor)}@${(this.hashCode$() >>> 0).toString(16)}`);
  }
  getClass$(): JavaObject {
    return this.type.mirror ?? currentMachine().mirrorOf(this.type);
  }
  clone$(): JavaObject {
    const { allocator, descriptor, supertypes } = this.type;
    if (!supertypes.has('Ljava/lang/Cloneable;')) {
      throw currentMachine().newError('CloneNotSupportedException', javaNameOf(descriptor));
    }
    return Object.assign(allocator ? new allocator() : Object.create(Object.getPrototypeOf(this)), this);
  }
  finalize$(): void {}
  notify$(): void {
    if (!currentMachine().monitors.includes(this)) {
      throw currentMachine().newError('IllegalMonitorStateException', 'object not locked by thread');
    }
  }
  notifyAll$(): void {
    this.notify$();
  }
  wait$(): void {
    this.notify$();
    refuseFeature('Object.wait, which needs a second thread,');
  }
}

export function hashOfRef(object: JavaRef): number {
  return object === null ? 0 : object.hashCode$();
}

export function areEqualRefs(first: JavaRef, second: JavaRef): boolean {
  return first === second || (first !== null && Boolean(first.equals$Object(second)));
}

/** What string concatenation makes of an object. */
export function textOfRef(object: JavaRef): string {
  return object?.toString$()?.text ?? 'null';
}
