// The maps through which programs send records to the host.

import { type BpfAddressSpace, type BpfRegion, bpfRegion } from '../address-space.ts';
import type { BpfMapDescription } from '../description.ts';

const RECORD_HEADER_SIZE = 8;

function roomFor(size: number): number {
  return RECORD_HEADER_SIZE + Math.ceil(size / 8) * 8;
}

/** Holds records until the host takes them. Each counts against `capacity` as it would in Linux's ring. */
export class BpfRecordQueue {
  readonly description: BpfMapDescription;
  private readonly capacity: number;
  private used = 0;
  /** A record has no bytes while it is only reserved, or if it was discarded. */
  private records: { bytes: Uint8Array | undefined; readonly room: number; isOpen: boolean }[] = [];

  constructor(description: BpfMapDescription, capacity: number) {
    this.description = description;
    this.capacity = capacity;
  }

  /** Keeps a place in the queue, if there is room. The function that it gives fills the place or gives it up. */
  open(size: number): ((bytes: Uint8Array | undefined) => void) | undefined {
    const room = roomFor(size);
    if (this.used + room > this.capacity) return undefined;
    const record = { bytes: undefined as Uint8Array | undefined, room, isOpen: true };
    this.used += room;
    this.records.push(record);
    return (bytes) => {
      record.bytes = bytes;
      record.isOpen = false;
    };
  }

  push(bytes: Uint8Array): boolean {
    const close = this.open(bytes.length);
    close?.(bytes);
    return close !== undefined;
  }

  drain(): Uint8Array[] {
    const firstOpen = this.records.findIndex(({ isOpen }) => isOpen);
    const taken = this.records.splice(0, firstOpen < 0 ? this.records.length : firstOpen);
    for (const { room } of taken) this.used -= room;
    return taken.map(({ bytes }) => bytes).filter((bytes) => bytes !== undefined);
  }
}

/** A queue whose records a program may build in place. It can reach them only while some are reserved. */
export class BpfRingBuffer extends BpfRecordQueue {
  private readonly space: BpfAddressSpace;
  private readonly region: BpfRegion;
  private readonly reserved = new Map<number, { size: number; close(bytes: Uint8Array | undefined): void }>();

  constructor(description: BpfMapDescription, space: BpfAddressSpace) {
    const { name, entries, maxEntries } = description;
    super(description, maxEntries);
    this.space = space;
    const region = bpfRegion(`the records reserved in ${JSON.stringify(name)}`, entries, 0);
    this.region = space.add(region, entries, entries + maxEntries);
  }

  /** Gives the record's address, or zero. */
  reserve(size: number): number {
    const { region } = this;
    const address = this.reserved.size === 0 ? region.start : region.start + roomFor(region.end - region.start);
    const close = address + size <= region.start + this.description.maxEntries ? this.open(size) : undefined;
    if (close === undefined) return 0;
    this.reserved.set(address, { size, close });
    region.end = address + size;
    this.space.clear(address, size);
    return address;
  }

  /** Submits or discards a record. False if it is not one that is reserved here. */
  release(address: number, submit: boolean): boolean {
    const record = this.reserved.get(address);
    if (record === undefined) return false;
    record.close(submit ? this.space.read(address, record.size) : undefined);
    this.reserved.delete(address);
    if (this.reserved.size === 0) this.region.end = this.region.start;
    return true;
  }

  /** A run that faults may leave records reserved, which would block the queue for ever. */
  discardReserved(): void {
    if (this.reserved.size > 0) for (const address of [...this.reserved.keys()]) this.release(address, false);
  }
}
