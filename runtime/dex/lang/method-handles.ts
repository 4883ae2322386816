// As much of java.lang.invoke as the instructions need: a handle is a constant, and can be invoked.
// The linker makes a subclass for each handle, and boxes the arguments of each call.

import type { JavaObjectArray } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { sourceNameOf, splitDescriptor } from '../descriptors.ts';
import { dexBadCast } from '../faults.ts';
import { dexFail } from '../instructions.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { isJavaSubtype, javaClass } from '../types.ts';
import { BOX_NAMES, boxLanes, letterOfBox, unboxLanes, widenLanes, widensTo } from './boxes.ts';
import { type JavaString, newJavaString } from './string.ts';
import { JavaWrongMethodTypeException, raiseJava } from './throwable.ts';

export class JavaMethodType extends javaClass('java.lang.invoke.MethodType', JavaObject) {
  descriptor!: string;

  static fromMethodDescriptorString$String$ClassLoader({ text }: JavaString): JavaMethodType {
    return Object.assign(new JavaMethodType(), { descriptor: text });
  }
  toMethodDescriptorString$(): JavaString {
    return newJavaString(this.descriptor);
  }
  parameterCount$(): number {
    return splitDescriptor(this.descriptor).params.length;
  }
  returnType$(): JavaObject {
    return currentMachine().mirrorOf(currentMachine().typeNamed(splitDescriptor(this.descriptor).result));
  }
  override equals$Object(other: JavaRef): boolean {
    return other instanceof JavaMethodType && other.descriptor === this.descriptor;
  }
  override hashCode$(): number {
    return this.toMethodDescriptorString$().hashCode$();
  }
  override toString$(): JavaString {
    const { params, result } = splitDescriptor(this.descriptor);
    const spell = (type: string): string => sourceNameOf(type).replace(/.*[.$]/, '');
    return newJavaString(`(${params.map(spell).join(',')})${spell(result)}`);
  }
}

function isConvertible(from: string, to: string): boolean {
  if (from.length > 1) return true;
  if (to.length === 1) return widensTo(from, to);
  const machine = currentMachine();
  return isJavaSubtype(machine.typeNamed(`Ljava/lang/${BOX_NAMES[from]};`), machine.typeNamed(to));
}

/** Widens a boxed primitive. The code that takes a reference casts it. */
function convertBoxed(value: JavaRef, type: string): JavaRef {
  if (type.length > 1) return value;
  const box = value as JavaObject;
  const lanes = widenLanes(letterOfBox(box.type.descriptor) ?? 'L', type, unboxLanes(box));
  return boxLanes(type, lanes ?? dexBadCast(box, type));
}

export abstract class JavaMethodHandle extends javaClass('java.lang.invoke.MethodHandle', JavaObject) {
  handleType!: JavaMethodType;

  /** Not abstract, because the linker must find its name here. */
  invokeBoxed$ObjectArray(_: JavaObjectArray): JavaRef {
    return dexFail('AbstractMethodError', 'java.lang.invoke.MethodHandle');
  }
  new$String(descriptor: JavaString): this {
    this.handleType = JavaMethodType.fromMethodDescriptorString$String$ClassLoader(descriptor);
    return this;
  }
  type$(): JavaMethodType {
    return this.handleType;
  }
  invokeAs$String$Z$ObjectArray({ text }: JavaString, isExact: number, args: JavaObjectArray): JavaRef {
    const [site, own] = [text, this.handleType.descriptor].map(splitDescriptor);
    const hasResult = site.result !== 'V' && own.result !== 'V';
    const canConvert =
      site.params.length === own.params.length &&
      site.params.every((type, i) => isConvertible(type, own.params[i])) &&
      (!hasResult || isConvertible(own.result, site.result));
    if (isExact ? text !== this.handleType.descriptor : !canConvert) {
      raiseJava(JavaWrongMethodTypeException, `Expected ${this.handleType.descriptor} but was ${text}`);
    }
    for (const [i, type] of own.params.entries()) args.items[i] = convertBoxed(args.items[i], type);
    const result = this.invokeBoxed$ObjectArray(args);
    if (hasResult) return convertBoxed(result, site.result);
    return site.result in BOX_NAMES ? boxLanes(site.result, [0, 0]) : null;
  }
}
