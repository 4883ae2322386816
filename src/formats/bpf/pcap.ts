// Reads the packets of a capture, in the classic pcap format or in pcapng.

import { InputError, withFileName } from '../../support/errors.ts';
import { Extent } from './object/extent.ts';

/** With times in microseconds, and in nanoseconds. */
const CLASSIC_MAGICS = [0xa1b2c3d4, 0xa1b23c4d];
const CLASSIC_HEADER_SIZE = 24;
const CLASSIC_RECORD_SIZE = 16;

const BLOCK = { SECTION: 0x0a0d0d0a, INTERFACE: 1, SIMPLE_PACKET: 3, ENHANCED_PACKET: 6 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const LEAST_BLOCK_SIZE = 12;

const ETHERNET = 1;

function requireEthernet(linkType: number, place: number): void {
  if (linkType === ETHERNET) return;
  const reason = `its link type is ${linkType}, but programs get Ethernet frames; capture on one Ethernet interface`;
  throw new InputError('unsupported', reason, { offset: place });
}

function readClassic(file: Extent): Uint8Array[] {
  requireEthernet(file.u32(20) & 0xffff, 20);
  const packets: Uint8Array[] = [];
  for (let at = CLASSIC_HEADER_SIZE; at < file.length; ) {
    const { bytes } = file.part(at + CLASSIC_RECORD_SIZE, file.u32(at + 8), 'a packet');
    packets.push(bytes);
    at += CLASSIC_RECORD_SIZE + bytes.length;
  }
  return packets;
}

/** Each section has a byte order of its own. */
function readBlocks(orders: readonly Extent[]): Uint8Array[] {
  const packets: Uint8Array[] = [];
  let file = orders[0];
  for (let at = 0; at < file.length; ) {
    if (file.u32(at) === BLOCK.SECTION) {
      file = orders.find((order) => order.u32(at + 8) === BYTE_ORDER_MAGIC) ?? file.fail(at + 8, 'unknown byte order');
    }
    const block = file.part(at, file.u32(at + 4), 'a block');
    if (block.length < LEAST_BLOCK_SIZE) file.fail(at + 4, `a block cannot be ${block.length} bytes`);
    const type = block.u32(0);
    if (type === BLOCK.INTERFACE) requireEthernet(block.u16(8), at + 8);
    if (type === BLOCK.ENHANCED_PACKET) packets.push(block.part(28, block.u32(20), 'a packet').bytes);
    if (type === BLOCK.SIMPLE_PACKET)
      packets.push(block.bytes.subarray(12, Math.min(12 + block.u32(8), block.length - 4)));
    at += block.length;
  }
  return packets;
}

export function readCapture(bytes: Uint8Array): Uint8Array[] {
  return withFileName('the capture', () => {
    const orders = [true, false].map((littleEndian) => new Extent(bytes, 0, littleEndian, 'the file'));
    if (orders[0].u32(0) === BLOCK.SECTION) return readBlocks(orders);
    const file = orders.find((order) => CLASSIC_MAGICS.includes(order.u32(0)));
    return readClassic(file ?? orders[0].fail(0, 'it is in neither the pcap nor the pcapng format'));
  });
}
