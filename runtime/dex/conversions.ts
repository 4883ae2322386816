// Values that pass between the guest and JavaScript.

import { flatMapped } from '../collections.ts';
import { intResults } from '../results.ts';
import { joinBigInt, splitBigInt } from '../values.ts';
import { type JavaArray, JavaLongArray, JavaObjectArray, type NumberArray, numberArrayClassOf } from './arrays.ts';
import { currentMachine } from './current.ts';
import { sourceNameOf } from './descriptors.ts';
import { handleOf, objectOfHandle } from './handles.ts';
import { boxLanes, letterOfBox, unboxLanes } from './lang/boxes.ts';
import { JavaString, newJavaString } from './lang/string.ts';
import type { JavaObject, JavaRef } from './object.ts';
import { type DexLane, isJavaSubtype, OBJECT_DESCRIPTOR } from './types.ts';

/** The typed array that JavaScript sees, by element type. It shares the guest's bytes. */
function hostArrayClassOf(letter: string): Int32ArrayConstructor {
  if (letter === 'J') return BigInt64Array as never;
  return letter === 'B' ? (Uint8Array as never) : Object.getPrototypeOf(numberArrayClassOf(letter));
}

function arrayToHost(array: JavaArray, seen: Map<JavaObject, unknown>): unknown {
  const letter = array.type.descriptor[1];
  if (array instanceof JavaObjectArray) {
    const items: unknown[] = [];
    seen.set(array, items);
    for (const item of array.items) items.push(referenceToHost(item, seen));
    return items;
  }
  if (letter === 'Z') return Array.from(array as NumberArray, Boolean);
  const { buffer, byteOffset } = array instanceof JavaLongArray ? array.items : array;
  return new (hostArrayClassOf(letter))(buffer, byteOffset, array.length);
}

export function referenceToHost(object: JavaRef, seen: Map<JavaObject, unknown> = new Map()): unknown {
  if (object === null) return null;
  if (object instanceof JavaString) return object.text;
  if (object.type.component) return seen.get(object) ?? arrayToHost(object as JavaArray, seen);
  const letter = letterOfBox(object.type.descriptor);
  return letter === undefined ? handleOf(object) : javaToHost(letter, unboxLanes(object));
}

export function javaToHost(type: string, [lane, high]: readonly DexLane[]): unknown {
  if (type.length > 1) return referenceToHost(lane as JavaRef);
  if (type === 'J') return joinBigInt(lane as number, high as number);
  if (type === 'C') return String.fromCharCode(lane as number);
  if (type === 'V') return undefined;
  return type === 'Z' ? Boolean(lane) : lane;
}

/** The least and greatest number that each integer type accepts. A byte may be given unsigned. */
const INTEGER_RANGES: Readonly<Record<string, [number, number]>> = {
  B: [-0x80, 0xff],
  S: [-0x8000, 0x7fff],
  C: [0, 0xffff],
  I: [-0x80000000, 0xffffffff],
};

/** The type that a JavaScript value has where any object will do. */
function naturalTypeOf(value: unknown): string | undefined {
  if (typeof value === 'number') return Object.is(value, value | 0) ? 'I' : 'D';
  if (typeof value === 'string') return 'Ljava/lang/String;';
  if (typeof value === 'boolean' || typeof value === 'bigint') return typeof value === 'bigint' ? 'J' : 'Z';
  if (Array.isArray(value)) return `[${OBJECT_DESCRIPTOR}`;
  if (!ArrayBuffer.isView(value)) return objectOfHandle(value)?.type.descriptor;
  const letter =
    value instanceof Int8Array ? 'B' : [...'BCSIFDJ'].find((each) => value instanceof hostArrayClassOf(each));
  return letter && `[${letter}`;
}

function fitsPrimitive(letter: string, value: unknown): boolean {
  if (letter === 'Z') return typeof value === 'boolean';
  if (letter === 'C' && typeof value === 'string') return value.length === 1;
  if (letter === 'J' && typeof value === 'bigint')
    return BigInt.asIntN(64, value) === value || BigInt.asUintN(64, value) === value;
  if (letter === 'J') return Number.isSafeInteger(value);
  if (typeof value !== 'number') return false;
  const range = INTEGER_RANGES[letter];
  return range === undefined || (Number.isInteger(value) && value >= range[0] && value <= range[1]);
}

/** How well a value suits a type: 0 if not at all, 2 if it is the value's own type, and else 1. */
export function fitOfHostValue(type: string, value: unknown): number {
  const natural = naturalTypeOf(value);
  if (type.length === 1) return fitsPrimitive(type, value) ? 1 + Number(natural === type) : 0;
  if (value === null || natural === type) return 2;
  if (type[0] === '[' && Array.isArray(value))
    return Number(value.every((item) => fitOfHostValue(type.slice(1), item)));
  const letter = letterOfBox(type);
  if (letter !== undefined || natural === undefined)
    return Number(letter !== undefined && fitsPrimitive(letter, value));
  const object = natural.length === 1 ? boxLanes(natural, javaFromHost(natural, value)) : objectOfHandle(value);
  const machine = currentMachine();
  return Number(isJavaSubtype(object?.type ?? machine.typeNamed(natural), machine.typeNamed(type)));
}

function arrayFromHost(type: string, value: unknown[] | NumberArray): JavaArray {
  const element = type.slice(1);
  if (Array.isArray(value)) {
    const lanes = flatMapped(value, (item) => javaFromHost(element, item));
    if (element.length > 1) return new JavaObjectArray(currentMachine().typeNamed(type), lanes as JavaRef[]);
    if (element === 'J') return new JavaLongArray(value.length, Int32Array.from(lanes as number[]));
    return new (numberArrayClassOf(element))(lanes as number[]) as never;
  }
  const { buffer, byteOffset, length } = value;
  if (element === 'J') return new JavaLongArray(length, new Int32Array(buffer, byteOffset, 2 * length));
  return new (numberArrayClassOf(element))(buffer, byteOffset, length) as never;
}

function referenceFromHost(type: string, value: unknown): JavaRef {
  const natural = letterOfBox(type) ?? naturalTypeOf(value);
  if (value === null || natural === undefined) return null;
  if (natural.length === 1) return boxLanes(natural, javaFromHost(natural, value));
  if (typeof value === 'string') return newJavaString(value);
  return objectOfHandle(value) ?? arrayFromHost(type[0] === '[' ? type : natural, value as unknown[]);
}

export function javaFromHost(type: string, value: unknown): DexLane[] {
  if (fitOfHostValue(type, value) === 0) throw new TypeError(`the value is not a Java ${sourceNameOf(type)}`);
  if (type.length > 1) return [referenceFromHost(type, value)];
  if (type === 'J') return [splitBigInt(BigInt(value as number)), intResults[0]];
  const number = typeof value === 'string' ? value.charCodeAt(0) : Number(value);
  if (type === 'F' || type === 'D') return [type === 'F' ? Math.fround(number) : number];
  return [type === 'B' ? (number << 24) >> 24 : number | 0];
}

/** Leaves a value as a function's result. */
export function returnLanes([first, high]: readonly DexLane[]): DexLane {
  if (high !== undefined) intResults[0] = high as number;
  return first;
}
