// Clocks, and waiting for them or for descriptors.

import { failWithCode, systemErrorCode } from '../system/errors.ts';
import { WasiClock, WasiRight, wasiErrorNumber } from './abi.ts';
import type { WasiCalls, WasiContext } from './context.ts';

const SUBSCRIPTION_SIZE = 48;
const EVENT_SIZE = 32;
const EventType = { clock: 0, read: 1, write: 2 } as const;
const ABSOLUTE_TIME = 1;

const REAL_TIME_RESOLUTION = 1e6;
const MONOTONIC_RESOLUTION = 1e3;

interface PollEvent {
  readonly userData: bigint;
  readonly type: number;
  /** How long it is until the event, in nanoseconds. */
  delay: bigint;
  error: number;
  byteCount: number;
}

function writeEvent(event: DataView, { userData, error, type, byteCount }: PollEvent): void {
  event.setBigUint64(0, userData, true);
  event.setUint16(8, error, true);
  event.setUint8(10, type);
  event.setBigUint64(16, BigInt(byteCount), true);
}

export function wasiTimeCalls({ system: { clock }, memory, descriptors }: WasiContext): WasiCalls {
  const started = clock.monotonic();

  const timeOn = (id: number): bigint => {
    if (id === WasiClock.realTime) return clock.now();
    if (id === WasiClock.monotonic) return clock.monotonic();
    // JavaScript cannot measure the time on the processor, so the time since the start stands in.
    return id <= WasiClock.threadTime ? clock.monotonic() - started : failWithCode('EINVAL');
  };

  const delayOf = (subscription: DataView): bigint => {
    const now = timeOn(subscription.getUint32(16, true));
    const timeout = subscription.getBigUint64(24, true);
    if (!(subscription.getUint16(40, true) & ABSOLUTE_TIME)) return timeout;
    return timeout > now ? timeout - now : BigInt(0);
  };

  /** A stream cannot be asked without blocking, so it always counts as ready, as a file does. */
  const readyByteCount = (fd: number, type: number): number => {
    const descriptor = descriptors.get(
      fd,
      WasiRight.poll | (type === EventType.read ? WasiRight.read : WasiRight.write),
    );
    if (descriptor.kind !== 'file' || type === EventType.write) return 1;
    return Math.max(descriptor.file.status().size - descriptor.position, 0);
  };

  const eventFor = (subscription: DataView): PollEvent => {
    const type = subscription.getUint8(8);
    if (type > EventType.write) failWithCode('EINVAL');
    const event = { userData: subscription.getBigUint64(0, true), type, delay: BigInt(0), error: 0, byteCount: 0 };
    try {
      if (type === EventType.clock) event.delay = delayOf(subscription);
      else event.byteCount = readyByteCount(subscription.getUint32(16, true), type);
    } catch (error) {
      const code = systemErrorCode(error);
      if (code === undefined) throw error;
      event.error = wasiErrorNumber(code);
    }
    return event;
  };

  return {
    clock_res_get(id: number, resolutionOut: number): void {
      if (id > WasiClock.threadTime) failWithCode('EINVAL');
      memory.setUint64(resolutionOut, BigInt(id === WasiClock.realTime ? REAL_TIME_RESOLUTION : MONOTONIC_RESOLUTION));
    },

    clock_time_get(id: number, _precision: bigint, timeOut: number): void {
      memory.setUint64(timeOut, timeOn(id));
    },

    poll_oneoff(subscriptions: number, eventsOut: number, count: number, countOut: number): void {
      if (count === 0) failWithCode('EINVAL');
      memory.bytes(subscriptions, count * SUBSCRIPTION_SIZE);
      const events = Array.from({ length: count }, (_, index) =>
        eventFor(memory.view(subscriptions + index * SUBSCRIPTION_SIZE, SUBSCRIPTION_SIZE)),
      );
      const soonest = events.reduce((first, event) => (event.delay < first.delay ? event : first)).delay;
      if (soonest > 0) clock.sleep(soonest);
      const due = events.filter(({ delay }) => delay === soonest);
      due.forEach((event, index) => {
        writeEvent(memory.clearedView(eventsOut + index * EVENT_SIZE, EVENT_SIZE), event);
      });
      memory.setUint32(countOut, due.length);
    },
  };
}
