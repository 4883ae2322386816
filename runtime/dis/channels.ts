// Channels and `alt`. A thread that must wait leaves the address of its value, and its partner does the copying.

import { DIS_FAULT } from './faults.ts';
import type { DisMachine } from './machine.ts';
import type { HandleTarget } from './memory/heap.ts';
import { DIS_NIL, DIS_TYPE } from './memory/layout.ts';
import { type DisThread, removeFromList } from './threads.ts';

interface Waiter {
  readonly thread: DisThread;
  readonly address: number;
  /** For one of the offers of an `alt`: notes that it was the one taken. */
  readonly choose: (() => void) | undefined;
}

interface Channel extends HandleTarget {
  readonly elementType: number;
  /** An array, which the channel's handle keeps alive. */
  readonly buffer: number;
  readonly capacity: number;
  front: number;
  count: number;
  readonly senders: Waiter[];
  readonly receivers: Waiter[];
}

interface Offer extends Waiter {
  readonly channel: Channel;
  readonly sends: boolean;
}

const queueFor = ({ channel, sends }: Offer): Waiter[] => (sends ? channel.senders : channel.receivers);

function isReady({ channel, sends }: Offer): boolean {
  return sends
    ? channel.receivers.length > 0 || channel.count < channel.capacity
    : channel.senders.length > 0 || channel.count > 0;
}

export class DisChannels {
  private readonly machine: DisMachine;
  private readonly plainTypes = new Map<number, number>();
  /** Inferno's own generator, so that `alt` chooses as it does there. */
  private random = 0x20342;

  constructor(machine: DisMachine) {
    this.machine = machine;
  }

  /** The type of a structure with no pointers. */
  plainType(size: number): number {
    const type = this.plainTypes.get(size) ?? this.machine.heap.addTypes([{ size, pointers: [] }]);
    this.plainTypes.set(size, type);
    return type;
  }

  /** Gives nil if it raises. */
  create(elementType: number, capacity: number): number {
    const { heap, arrays } = this.machine;
    const buffer = capacity === 0 ? DIS_NIL : arrays.create(capacity, elementType);
    if (this.machine.stopping) return DIS_NIL;
    const channel: Channel = { elementType, buffer, capacity, front: 0, count: 0, senders: [], receivers: [] };
    return heap.createHandle(DIS_TYPE.channel, buffer, channel);
  }

  send(handle: number, address: number): void {
    if (handle === DIS_NIL) this.machine.raise(DIS_FAULT.nil);
    else this.sendOn(this.channelOf(handle), address);
  }

  receive(handle: number, address: number): void {
    if (handle === DIS_NIL) this.machine.raise(DIS_FAULT.nil);
    else this.receiveFrom(this.channelOf(handle), address);
  }

  /** Stores the index of the entry that was taken at `result`. */
  alternate(table: number, result: number, waits: number): void {
    const { machine } = this;
    const offers = this.readOffers(table, result);
    if (offers === undefined) return;
    const ready = offers.filter(isReady);
    if (ready.length > 0) {
      this.random = (Math.imul(this.random, 1103515245) + 12345) | 0;
      const { channel, sends, address, choose } = ready[(this.random >>> 8) % ready.length];
      choose?.();
      if (sends) this.sendOn(channel, address);
      else this.receiveFrom(channel, address);
    } else if (waits) {
      for (const offer of offers) queueFor(offer).push(offer);
      machine.block(() => {
        for (const offer of offers) removeFromList(queueFor(offer), offer);
      });
    } else {
      machine.heap.setWord(result, machine.heap.word(table) + machine.heap.word(table + 4));
    }
  }

  /** Gives `undefined` if it raises. */
  private readOffers(table: number, result: number): Offer[] | undefined {
    const { heap, arrays, thread } = this.machine;
    const sendCount = heap.word(table);
    const offers: Offer[] = [];
    for (let entry = 0; entry < sendCount + heap.word(table + 4); entry++) {
      const handle = heap.word(table + 8 + 8 * entry);
      const address = heap.word(table + 12 + 8 * entry);
      if (handle === DIS_NIL) return this.refuse(DIS_FAULT.nil);
      const choose = (): void => heap.setWord(result, entry);
      if (heap.typeOf(handle) !== DIS_TYPE.array) {
        offers.push({ thread, address, choose, channel: this.channelOf(handle), sends: entry < sendCount });
        continue;
      }
      for (let index = 0; index < arrays.lengthOf(handle); index++) {
        const element = heap.word(arrays.addressOf(handle, index));
        if (element === DIS_NIL) continue;
        const chooseElement = (): void => {
          choose();
          heap.setWord(address, index);
        };
        offers.push({
          thread,
          address: address + 4,
          choose: chooseElement,
          channel: this.channelOf(element),
          sends: false,
        });
      }
    }
    const meetsItself = (sent: Offer): boolean =>
      offers.some(({ sends, channel }) => !sends && channel === sent.channel);
    return offers.slice(0, sendCount).some(meetsItself) ? this.refuse(DIS_FAULT.altOnOneChannel) : offers;
  }

  private refuse(fault: string): undefined {
    this.machine.raise(fault);
    return undefined;
  }

  private channelOf(handle: number): Channel {
    return this.machine.heap.targetOf(handle, DIS_TYPE.channel) as Channel;
  }

  private sendOn(channel: Channel, address: number): void {
    if (channel.receivers.length > 0) this.move(channel, this.wakeFirst(channel.receivers), address);
    else if (channel.count < channel.capacity) this.enqueue(channel, address);
    else this.waitIn(channel.senders, address);
  }

  private receiveFrom(channel: Channel, address: number): void {
    if (channel.count > 0) {
      const first = this.machine.arrays.addressOf(channel.buffer, channel.front);
      channel.front = (channel.front + 1) % channel.capacity;
      channel.count--;
      this.move(channel, address, first);
      this.machine.heap.clearPointers(first, channel.elementType);
      if (channel.senders.length > 0) this.enqueue(channel, this.wakeFirst(channel.senders));
    } else if (channel.senders.length > 0) {
      this.move(channel, address, this.wakeFirst(channel.senders));
    } else {
      this.waitIn(channel.receivers, address);
    }
  }

  private enqueue(channel: Channel, address: number): void {
    const index = (channel.front + channel.count++) % channel.capacity;
    this.move(channel, this.machine.arrays.addressOf(channel.buffer, index), address);
  }

  private move({ elementType }: Channel, to: number, from: number): void {
    this.machine.heap.copyStructures(to, from, elementType, 1);
  }

  private waitIn(queue: Waiter[], address: number): void {
    const waiter: Waiter = { thread: this.machine.thread, address, choose: undefined };
    queue.push(waiter);
    this.machine.block(() => removeFromList(queue, waiter));
  }

  /** Returns the address of its value. */
  private wakeFirst(queue: Waiter[]): number {
    const { thread, address, choose } = queue.shift() as Waiter;
    if (choose) {
      choose();
      thread.withdraw?.();
    }
    this.machine.scheduler.makeReady(thread);
    return address;
  }
}
