// java.util.Random, whose sequence the Java specification fixes.

import type { JavaByteArray } from '../arrays.ts';
import { currentMachine } from '../current.ts';
import { JavaSerializable } from '../lang/interfaces.ts';
import { returnLong } from '../lang/longs.ts';
import { JavaIllegalArgumentException, raiseJava } from '../lang/throwable.ts';
import { JavaObject } from '../object.ts';
import { javaClass } from '../types.ts';

/** The multiplier and the state are 48 bits, held as two parts of 24 so that products are exact. */
const MULTIPLIER_HIGH = 0x5de;
const MULTIPLIER_LOW = 0xece66d;
const PART_MASK = 0xffffff;

export class JavaRandom extends javaClass('java.util.Random', JavaObject, JavaSerializable) {
  seedHigh!: number;
  seedLow!: number;
  spareGaussian!: number | undefined;

  override new$(): this {
    const seed = new Int32Array(2);
    currentMachine().system.fillRandom(new Uint8Array(seed.buffer));
    return this.new$J(seed[0], seed[1]);
  }
  new$J(low: number, high: number): this {
    this.seedHigh = this.seedLow = 0;
    this.setSeed$J(low, high);
    return this;
  }
  setSeed$J(low: number, high: number): void {
    this.seedHigh = (((high << 8) | (low >>> 24)) ^ MULTIPLIER_HIGH) & PART_MASK;
    this.seedLow = (low ^ MULTIPLIER_LOW) & PART_MASK;
    this.spareGaussian = undefined;
  }
  next$I(bits: number): number {
    const low = this.seedLow * MULTIPLIER_LOW + 0xb;
    const cross = Math.imul(this.seedHigh, MULTIPLIER_LOW) + Math.imul(this.seedLow, MULTIPLIER_HIGH);
    this.seedHigh = (cross + ((low / (PART_MASK + 1)) | 0)) & PART_MASK;
    this.seedLow = low & PART_MASK;
    return (((this.seedHigh << 8) | (this.seedLow >> 16)) >>> (32 - bits)) | 0;
  }
  nextInt$(): number {
    return this.next$I(32);
  }
  nextInt$I(bound: number): number {
    if (bound <= 0) raiseJava(JavaIllegalArgumentException, 'bound must be positive');
    if ((bound & (bound - 1)) === 0) return Math.floor((bound * this.next$I(31)) / 0x80000000);
    for (;;) {
      const bits = this.next$I(31);
      if (bits - (bits % bound) + bound <= 0x80000000) return bits % bound;
    }
  }
  nextLong$(): number {
    const high = this.next$I(32);
    const low = this.next$I(32);
    return returnLong(low, high + (low >> 31));
  }
  nextBoolean$(): number {
    return this.next$I(1);
  }
  nextFloat$(): number {
    return this.next$I(24) / 2 ** 24;
  }
  nextDouble$(): number {
    return (this.next$I(26) * 2 ** 27 + this.next$I(27)) / 2 ** 53;
  }
  nextBytes$BArray(bytes: JavaByteArray): void {
    for (let i = 0, bits = 0; i < bytes.length; i++) {
      bits = i % 4 === 0 ? this.nextInt$() : bits >> 8;
      bytes[i] = bits;
    }
  }
  nextGaussian$(): number {
    const spare = this.spareGaussian;
    this.spareGaussian = undefined;
    while (spare === undefined) {
      const [x, y] = [2 * this.nextDouble$() - 1, 2 * this.nextDouble$() - 1];
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareGaussian = y * scale;
      return x * scale;
    }
    return spare;
  }
}
