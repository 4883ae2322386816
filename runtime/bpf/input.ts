// The packet or buffer that a program runs on, and the context that describes it.

import { type BpfAddressSpace, type BpfRegion, bpfRegion } from './address-space.ts';
import { BPF_PACKET_CONTEXTS, type BpfPacketContext } from './contexts.ts';
import { BPF_INPUT_END, BPF_INPUT_START, BPF_MAX_INPUT_LENGTH } from './layout.ts';

/** How far a packet may grow at the front, and how long at the back. These are Linux's figures for a 4 KiB page. */
const HEADROOM = 216;
const LONGEST_GROWN = 3520;

/** A link header is taken to be Ethernet's. */
export const BPF_LINK_HEADER_SIZE = 14;
const ETHERNET_TYPE_OFFSET = 12;

const TYPE_OF_IP_VERSION: Readonly<Record<number, readonly number[] | undefined>> = {
  4: [0x08, 0x00],
  6: [0x86, 0xdd],
};

export class BpfInput {
  /** Any metadata, and then the input itself from `start`. */
  readonly region: BpfRegion = bpfRegion('the input', 0, 0);
  start = 0;
  /** Zero if a packet starts with its IP header. */
  linkHeaderSize = 0;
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
    return this.region.end - this.start;
  }

  get metadataLength(): number {
    return this.start - this.region.start;
  }

  /** How far the front may still grow. */
  get headroom(): number {
    return this.region.start - (this.home - HEADROOM);
  }

  load(data: Uint8Array, context: BpfPacketContext | undefined, linkHeaderSize: number): void {
    const { length } = data;
    if (length > this.capacity) this.makeRoom(length);
    const { home, space } = this;
    space.bytes.set(data, home);
    this.context = context;
    this.linkHeaderSize = linkHeaderSize;
    this.furthestEnd = home + Math.max(length, LONGEST_GROWN);
    if (context === BPF_PACKET_CONTEXTS.skb) this.resetSocketBuffer(context, data);
    else if (context !== undefined) this.resetXdp(context);
    this.setBounds(home, home, home + length);
  }

  /** Inserts zeros at an offset, or with a negative count removes bytes there. What comes before them moves. */
  splice(offset: number, count: number): boolean {
    const { region, start, length } = this;
    if (count > this.headroom || offset - Math.min(count, 0) > length) return false;
    if (length + count < BPF_LINK_HEADER_SIZE) return false;
    this.space.copy(region.start - count, region.start, this.metadataLength + offset);
    if (count > 0) this.space.clear(start + offset - count, count);
    this.setBounds(region.start - count, start - count, region.end);
    return true;
  }

  /** Cuts the packet short, or pads it with zeros. */
  setLength(length: number): boolean {
    const { region, start } = this;
    if (length < BPF_LINK_HEADER_SIZE || start + length > this.furthestEnd) return false;
    if (length > this.length) this.space.clear(region.end, length - this.length);
    this.setBounds(region.start, start, start + length);
    return true;
  }

  /** There must be room. New bytes are zero. */
  setMetadataLength(length: number): void {
    const { region, start } = this;
    if (length > this.metadataLength) this.space.clear(start - length, length - this.metadataLength);
    this.setBounds(start - length, start, region.end);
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

  private resetXdp({ region, fields }: BpfPacketContext): void {
    const { view } = this.space;
    view.setInt32(region.start + fields.ingress_ifindex, 0, true);
    view.setInt32(region.start + fields.rx_queue_index, 0, true);
    view.setInt32(region.start + fields.egress_ifindex, 0, true);
  }

  private resetSocketBuffer({ region, fields }: BpfPacketContext, data: Uint8Array): void {
    const { space } = this;
    space.clear(region.start, region.size);
    space.setWord(region.start + fields.wire_len, data.length);
    const type = this.linkHeaderSize === 0 ? TYPE_OF_IP_VERSION[data[0] >> 4] : undefined;
    const isFrame = this.linkHeaderSize > 0 && data.length >= this.linkHeaderSize;
    const [first, second] = isFrame ? [data[ETHERNET_TYPE_OFFSET], data[ETHERNET_TYPE_OFFSET + 1]] : (type ?? [0, 0]);
    // The protocol stays in network order: it is what the program would load from those two bytes.
    space.setWord(region.start + fields.protocol, space.littleEndian ? first | (second << 8) : (first << 8) | second);
  }

  private setBounds(metadata: number, start: number, end: number): void {
    const { space, context, region } = this;
    region.start = metadata;
    this.start = start;
    region.end = end;
    space.view.setInt32(BPF_INPUT_START, start, true);
    space.view.setInt32(BPF_INPUT_END, end, true);
    if (context === undefined) return;
    const address = context.region.start;
    space.setWord(address + context.data, start);
    space.setWord(address + context.dataEnd, end);
    space.setWord(address + context.dataMeta, metadata);
    if (context === BPF_PACKET_CONTEXTS.skb) space.setWord(address + context.fields.len, end - start);
  }
}
