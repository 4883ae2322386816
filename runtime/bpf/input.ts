// The packet or buffer that a program runs on, and the context that describes it.

import { type BpfAddressSpace, type BpfRegion, bpfRegion } from './address-space.ts';
import { BPF_PACKET_CONTEXTS, type BpfPacketContext } from './contexts.ts';
import { BPF_INPUT_END, BPF_INPUT_START, BPF_MAX_INPUT_LENGTH } from './layout.ts';

/** How far a packet may grow at the front, and how long at the back. These are Linux's figures for a 4 KiB page. */
const HEADROOM = 216;
const LONGEST_GROWN = 3520;

const ETHERNET_HEADER_SIZE = 14;
const ETHERNET_TYPE_OFFSET = 12;

export class BpfInput {
  readonly region: BpfRegion = bpfRegion('the input', 0, 0);
  /** Undefined while a program gets the input itself in r1. */
  context: BpfPacketContext | undefined = undefined;
  private readonly space: BpfAddressSpace;
  /** Where each input is put, and how much fits there. */
  private home = 0;
  private capacity = -1;
  private furthestEnd = 0;

  constructor(space: BpfAddressSpace) {
    this.space = space;
  }

  get length(): number {
    return this.region.end - this.region.start;
  }

  load(data: Uint8Array, context: BpfPacketContext | undefined): void {
    const { length } = data;
    if (length > this.capacity) this.makeRoom(length);
    this.space.bytes.set(data, this.home);
    this.context = context;
    this.furthestEnd = this.home + Math.max(length, LONGEST_GROWN);
    if (context !== undefined) this.resetContext(context, data);
    this.setBounds(this.home, this.home + length);
  }

  /** Moves the ends of a packet, if there is room and its Ethernet header would still fit. New bytes are zero. */
  resize(startDelta: number, endDelta: number): boolean {
    const { start, end } = this.region;
    const newStart = start + startDelta;
    const newEnd = end + endDelta;
    if (newStart < this.home - HEADROOM || newEnd > this.furthestEnd) return false;
    if (newEnd - newStart < ETHERNET_HEADER_SIZE) return false;
    if (newStart < start) this.space.clear(newStart, start - newStart);
    if (newEnd > end) this.space.clear(end, newEnd - end);
    this.setBounds(newStart, newEnd);
    return true;
  }

  private makeRoom(length: number): void {
    if (length > BPF_MAX_INPUT_LENGTH) throw new RangeError('the input is over the limit of 512 MiB');
    const capacity = Math.min(Math.max(length, this.capacity * 2, LONGEST_GROWN), BPF_MAX_INPUT_LENGTH);
    // The padding keeps the input aligned.
    const padding = 256;
    const address = this.space.reserve(padding + capacity);
    this.home = address + padding;
    this.capacity = capacity;
    this.space.add(this.region, address, this.home + capacity);
  }

  private resetContext({ region, fields }: BpfPacketContext, data: Uint8Array): void {
    const { space } = this;
    const { view } = space;
    for (let address = region.start; address < region.end; address += 4) view.setInt32(address, 0, true);
    if (region !== BPF_PACKET_CONTEXTS.skb.region) return;
    space.setWord(region.start + fields.len, data.length);
    space.setWord(region.start + fields.wire_len, data.length);
    // The protocol stays in network order: it is whatever the program would load from the packet.
    if (data.length >= ETHERNET_HEADER_SIZE) {
      space.setWord(
        region.start + fields.protocol,
        view.getUint16(this.home + ETHERNET_TYPE_OFFSET, space.littleEndian),
      );
    }
  }

  private setBounds(start: number, end: number): void {
    const { space, context, region } = this;
    region.start = start;
    region.end = end;
    space.view.setInt32(BPF_INPUT_START, start, true);
    space.view.setInt32(BPF_INPUT_END, end, true);
    if (context === undefined) return;
    space.setWord(context.region.start + context.data, start);
    space.setWord(context.region.start + context.dataEnd, end);
    space.setWord(context.region.start + context.dataMeta, start);
  }
}
