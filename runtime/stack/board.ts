// The physical device that a Stack program drives, as the host supplies it.

import { seededRandom } from '../system/random.ts';
import { completeSystem, type GuestSystem } from '../system/system.ts';

/** `time` is how many milliseconds the program has waited so far. Every method is optional. */
export interface StackDevice {
  /** A frequency of 0 is silence. */
  tone?(frequency: number, time: number): void;
  light?(red: number, green: number, blue: number, time: number): void;
  pixel?(position: number, colour: number, time: number): void;
  sleep?(seconds: number, time: number): void;
  temperature?(time: number): number;
  acceleration?(time: number): readonly [x: number, y: number, z: number];
  /** From 0 up to, but not including, `bound`. */
  random?(bound: number): number;
}

export interface StackHost extends Partial<Pick<GuestSystem, 'clock' | 'fillRandom'>> {
  readonly device?: StackDevice;
  /** Whether waiting takes time on the clock. Otherwise time is virtual. */
  readonly realTime?: boolean;
  readonly seed?: number;
  /** How often SLEEP may start the program again. The next SLEEP stops the machine, with the status OKAY. */
  readonly restarts?: number;
}

const STACK_TEMPERATURE = 20;

/** At rest and level, so that gravity is all there is. */
const STACK_ACCELERATION: readonly number[] = [0, 0, 1024];

export class StackBoard {
  time = 0;
  private readonly host: StackHost;
  private readonly device: StackDevice;
  private readonly system: GuestSystem;
  private readonly litPixels = new Set<number>();
  private isSounding = false;
  private isLit = false;
  private sleeps = 0;
  private nextFraction: (() => number) | undefined = undefined;

  constructor(host: StackHost) {
    this.host = host;
    this.device = host.device ?? {};
    this.system = completeSystem(host);
  }

  tone(frequency: number): void {
    this.isSounding = frequency !== 0;
    this.device.tone?.(frequency, this.time);
  }

  light(red: number, green: number, blue: number): void {
    this.isLit = red + green + blue !== 0;
    this.device.light?.(red, green, blue, this.time);
  }

  colour(bits: number): void {
    this.light(bits & 4 ? 255 : 0, bits & 2 ? 255 : 0, bits & 1 ? 255 : 0);
  }

  pixel(position: number, colour: number): void {
    if (colour === 0) this.litPixels.delete(position);
    else this.litPixels.add(position);
    this.device.pixel?.(position, colour, this.time);
  }

  wait(milliseconds: number): void {
    if (this.host.realTime) this.system.clock.sleep(BigInt(milliseconds * 1e6));
    this.time += milliseconds;
  }

  switchOff(): void {
    if (this.isSounding) this.tone(0);
    if (this.isLit) this.colour(0);
  }

  /** Gives whether the program wakes. */
  sleep(seconds: number): boolean {
    this.switchOff();
    for (const position of Array.from(this.litPixels)) this.pixel(position, 0);
    this.device.sleep?.(seconds, this.time);
    if (this.sleeps++ === this.host.restarts) return false;
    this.wait(1000 * seconds);
    return true;
  }

  temperature(): number {
    return this.device.temperature?.(this.time) ?? STACK_TEMPERATURE;
  }

  acceleration(): readonly number[] {
    return this.device.acceleration?.(this.time) ?? STACK_ACCELERATION;
  }

  random(bound: number): number {
    if (this.device.random) return this.device.random(bound);
    this.nextFraction ??= seededRandom(this.host.seed ?? this.drawSeed());
    return Math.floor(this.nextFraction() * bound);
  }

  private drawSeed(): number {
    const bytes = new Uint8Array(4);
    this.system.fillRandom(bytes);
    return new Int32Array(bytes.buffer)[0];
  }
}
