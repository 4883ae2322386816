// The elements of the guest's arrays, laid out as docs/linking.md says. Positions and lengths count elements, each
// `width` lanes wide, and are read as unsigned.

import { exactF32FromBits, exactF64FromBits } from './nan.ts';
import type { Lane } from './records.ts';
import { checkElementRange } from './table.ts';
import { trap, trapOutOfBounds } from './traps.ts';

/** How a lane is stored. An i64 or a v128 is a run of `i32`. */
export type LaneStorage = 'i8' | 'i16' | 'i32' | 'f32' | 'f64' | 'ref';

type Elements = { [index: number]: Lane; length: number; fill(value: never, start: number, end: number): unknown };

/** In lanes. A plain array this long is already at some engines' limit. */
const MAX_PLAIN_LENGTH = 2 ** 25;
const MAX_TYPED_LENGTH = 2 ** 30;

export function createElements(storage: LaneStorage, width: number, length: number): Elements {
  const lanes = (length >>> 0) * width;
  if (lanes > (storage[0] === 'i' ? MAX_TYPED_LENGTH : MAX_PLAIN_LENGTH)) trap('requested new array is too large');
  if (storage === 'i8') return new Uint8Array(lanes);
  if (storage === 'i16') return new Uint16Array(lanes);
  return storage === 'i32' ? new Int32Array(lanes) : new Array(lanes);
}

function checkArrayRange(elements: Elements, width: number, start: number, length: number): void {
  if (((start >>> 0) + (length >>> 0)) * width > elements.length) trap('out of bounds array access');
}

/** `value` holds the lanes of one element. */
export function fillElements(elements: Elements, start: number, length: number, ...value: Lane[]): void {
  const width = value.length;
  checkArrayRange(elements, width, start, length);
  if (width === 1) elements.fill(value[0] as never, start, start + length);
  else for (let i = 0; i < length * width; i++) elements[start * width + i] = value[i % width];
}

export function filledElements(elements: Elements, ...value: Lane[]): Elements {
  fillElements(elements, 0, elements.length / value.length, ...value);
  return elements;
}

export function elementsOf(storage: LaneStorage, lanes: Lane[]): Elements {
  if (storage === 'i8') return Uint8Array.from(lanes as number[]);
  if (storage === 'i16') return Uint16Array.from(lanes as number[]);
  return storage === 'i32' ? Int32Array.from(lanes as number[]) : lanes;
}

export function copyElements(
  width: number,
  target: Elements,
  to: number,
  source: Elements,
  from: number,
  length: number,
): void {
  checkArrayRange(target, width, to, length);
  checkArrayRange(source, width, from, length);
  const [targetStart, sourceStart, lanes] = [to * width, from * width, length * width];
  if (ArrayBuffer.isView(target) && lanes > 32) {
    (target as Int32Array).set((source as Int32Array).subarray(sourceStart, sourceStart + lanes), targetStart);
  } else if (to <= from) {
    for (let i = 0; i < lanes; i++) target[targetStart + i] = source[sourceStart + i];
  } else {
    for (let i = lanes - 1; i >= 0; i--) target[targetStart + i] = source[sourceStart + i];
  }
}

function readLane(storage: LaneStorage, view: DataView, offset: number): Lane {
  if (storage === 'i8') return view.getUint8(offset);
  if (storage === 'i16') return view.getUint16(offset, true);
  const low = view.getInt32(offset, true);
  if (storage === 'i32') return low;
  return storage === 'f32' ? exactF32FromBits(low) : exactF64FromBits(low, view.getInt32(offset + 4, true));
}

export function elementsFromData(
  storage: LaneStorage,
  width: number,
  data: Uint8Array,
  from: number,
  length: number,
): Elements {
  const laneBytes = Number(storage.slice(1)) / 8;
  if ((from >>> 0) + (length >>> 0) * width * laneBytes > data.length) trapOutOfBounds();
  const elements = createElements(storage, width, length);
  const view = new DataView(data.buffer, data.byteOffset + from);
  for (let i = 0; i < elements.length; i++) elements[i] = readLane(storage, view, i * laneBytes);
  return elements;
}

export function elementsFromSegment(segment: Lane[], from: number, length: number): Elements {
  checkElementRange(segment, from, length);
  return segment.slice(from, from + length);
}

export function initElementsFromData(
  storage: LaneStorage,
  width: number,
  target: Elements,
  to: number,
  data: Uint8Array,
  from: number,
  length: number,
): void {
  checkArrayRange(target, width, to, length);
  copyElements(width, target, to, elementsFromData(storage, width, data, from, length), 0, length);
}

export function initElementsFromSegment(
  target: Elements,
  to: number,
  segment: Lane[],
  from: number,
  length: number,
): void {
  checkArrayRange(target, 1, to, length);
  copyElements(1, target, to, elementsFromSegment(segment, from, length), 0, length);
}
