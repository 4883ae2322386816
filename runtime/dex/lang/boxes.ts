// What the classes that box a primitive have in common, and the two that box no number.

import { primitiveTypeOf } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { dexBadCast } from '../faults.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { type DexLane, javaClass } from '../types.ts';
import { JavaCharacter } from './character.ts';
import { JavaDouble, JavaFloat } from './floats.ts';
import { JavaByte, JavaInteger, JavaShort } from './integers.ts';
import { JavaComparable, JavaSerializable } from './interfaces.ts';
import { JavaLong } from './long.ts';
import { JavaString } from './string.ts';

export const BOX_NAMES: Readonly<Record<string, string>> = {
  Z: 'Boolean',
  B: 'Byte',
  S: 'Short',
  C: 'Character',
  I: 'Integer',
  J: 'Long',
  F: 'Float',
  D: 'Double',
};

export function letterOfBox(descriptor: string): string | undefined {
  return Object.keys(BOX_NAMES).find((letter) => descriptor === `Ljava/lang/${BOX_NAMES[letter]};`);
}

export function boxLanes(letter: string, lanes: readonly DexLane[]): JavaObject {
  const boxes = {
    Z: JavaBoolean,
    B: JavaByte,
    S: JavaShort,
    C: JavaCharacter,
    I: JavaInteger,
    J: JavaLong,
    F: JavaFloat,
    D: JavaDouble,
  };
  const Box = boxes[letter as keyof typeof boxes];
  return Reflect.get(Box, `valueOf$${letter}`)(...lanes);
}

export function unboxLanes(box: JavaObject): DexLane[] {
  return box instanceof JavaLong ? [box.value, box.high] : [(box as JavaInteger).value];
}

/** Each primitive type with those that it widens to. */
const WIDENINGS: Readonly<Record<string, string>> = {
  Z: 'Z',
  B: 'BSIJFD',
  S: 'SIJFD',
  C: 'CIJFD',
  I: 'IJFD',
  J: 'JFD',
  F: 'FD',
  D: 'D',
};

export function widensTo(from: string, to: string): boolean {
  return from in WIDENINGS && WIDENINGS[from].includes(to);
}

/** Gives `undefined` if the one type does not widen to the other. */
export function widenLanes(from: string, to: string, lanes: DexLane[]): DexLane[] | undefined {
  if (!widensTo(from, to)) return undefined;
  if (from === to) return lanes;
  const [value, high] = lanes as number[];
  if (from === 'J') return [JavaLong.valueOf$J(value, high)[to === 'F' ? 'floatValue$' : 'doubleValue$']()];
  return to === 'J' ? [value, value >> 31] : [to === 'F' ? Math.fround(value) : value];
}

/** Java promises one box for each value from -128 to 127. */
export function cachedBox<Box extends { value: number }>(cache: Box[], Class: new () => Box, value: number): Box {
  const isSmall = value >= -128 && value < 128;
  const box = (isSmall && cache[value + 128]) || new Class();
  box.value = value;
  if (isSmall) cache[value + 128] = box;
  return box;
}

/** The cast in a `compareTo`. */
export function sameBox<Box extends JavaObject>(box: Box, other: JavaObject): Box {
  return other.type === box.type ? (other as Box) : dexBadCast(other, box.type.descriptor);
}

export class JavaVoid extends javaClass('java.lang.Void', JavaObject) {
  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('V'));
  }
}

const booleanCache: JavaBoolean[] = [];

export class JavaBoolean extends javaClass('java.lang.Boolean', JavaObject, JavaSerializable, JavaComparable) {
  value!: number;

  static get TYPE(): JavaObject {
    return currentMachine().mirrorOf(primitiveTypeOf('Z'));
  }
  static get TRUE(): JavaBoolean {
    return JavaBoolean.valueOf$Z(1);
  }
  static get FALSE(): JavaBoolean {
    return JavaBoolean.valueOf$Z(0);
  }
  static valueOf$Z(value: number): JavaBoolean {
    return cachedBox(booleanCache, JavaBoolean, value ? 1 : 0);
  }
  static valueOf$String(string: JavaString | null): JavaBoolean {
    return JavaBoolean.valueOf$Z(JavaBoolean.parseBoolean$String(string));
  }
  static parseBoolean$String(string: JavaString | null): number {
    return Number(string?.text.toLowerCase() === 'true');
  }
  static toString$Z(value: number): JavaString {
    return JavaString.valueOf$Z(value);
  }
  static hashCode$Z(value: number): number {
    return value ? 1231 : 1237;
  }
  static compare$Z$Z(first: number, second: number): number {
    return first - second;
  }

  new$Z(value: number): this {
    this.value = value;
    return this;
  }
  booleanValue$(): number {
    return this.value;
  }
  compareTo$Boolean(other: JavaBoolean): number {
    return this.value - other.value;
  }
  compareTo$Object(other: JavaObject): number {
    return this.compareTo$Boolean(sameBox(this, other));
  }
  override equals$Object(other: JavaRef): boolean {
    return other instanceof JavaBoolean && other.value === this.value;
  }
  override hashCode$(): number {
    return JavaBoolean.hashCode$Z(this.value);
  }
  override toString$(): JavaString {
    return JavaString.valueOf$Z(this.value);
  }
}
