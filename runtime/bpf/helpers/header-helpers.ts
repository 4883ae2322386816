// The helpers with which traffic control makes room for headers, or takes them away.

import { BPF_PACKET_CONTEXTS } from '../contexts.ts';
import { BPF_EFAULT, BPF_EINVAL, BPF_ENOMEM, BPF_ENOTSUPP } from '../errors.ts';
import { BPF_LINK_HEADER_SIZE } from '../input.ts';
import type { BpfBuiltIn, BpfCall } from './call.ts';

interface IpVersion {
  readonly etherType: number;
  readonly headerSize: number;
  /** The flags of `skb_adjust_room` which say that the packet will be of this version. */
  readonly flags: number;
}

const IP_VERSIONS: readonly IpVersion[] = [
  { etherType: 0x0800, headerSize: 20, flags: 0x82 },
  { etherType: 0x86dd, headerSize: 40, flags: 0x104 },
];

const AFTER_IP_HEADER = 0;
const AFTER_LINK_HEADER = 1;
const MAX_ROOM = 0xfff;

function protocolField(): number {
  const { region, fields } = BPF_PACKET_CONTEXTS.skb;
  return region.start + fields.protocol;
}

function inNetworkOrder({ machine }: BpfCall, { etherType }: IpVersion): number {
  return machine.space.littleEndian ? (etherType >> 8) | ((etherType & 0xff) << 8) : etherType;
}

function versionOf(call: BpfCall, protocol = call.machine.space.word(protocolField())): IpVersion | undefined {
  return IP_VERSIONS.find((version) => inNetworkOrder(call, version) === protocol);
}

function changeRoom(call: BpfCall, offset: number, count: number, result: IpVersion): number {
  if (!call.machine.input.splice(offset, count)) return BPF_ENOMEM;
  call.machine.space.setWord(protocolField(), inNetworkOrder(call, result));
  return 0;
}

function adjustRoom(call: BpfCall): number {
  const { length } = call.packet('skb');
  const [count, mode, version] = [call.i32(2), call.u32(3), versionOf(call)];
  if (Math.abs(count) > MAX_ROOM) return BPF_EFAULT;
  if (version === undefined || (mode !== AFTER_IP_HEADER && mode !== AFTER_LINK_HEADER)) return BPF_ENOTSUPP;
  const [result = version, another] = IP_VERSIONS.filter(({ flags }) => flags & call.i32(4));
  if (another !== undefined) return BPF_EINVAL;
  if (count < 0 && length + count < BPF_LINK_HEADER_SIZE + result.headerSize) return BPF_ENOTSUPP;
  return changeRoom(call, BPF_LINK_HEADER_SIZE + (mode === AFTER_IP_HEADER ? version.headerSize : 0), count, result);
}

function changeProtocol(call: BpfCall): number {
  call.packet('skb');
  const [version, result] = [versionOf(call), versionOf(call, call.u32(2) & 0xffff)];
  if (call.u64(3) !== 0) return BPF_EINVAL;
  if (version === undefined || result === undefined || version === result) return BPF_ENOTSUPP;
  return changeRoom(call, BPF_LINK_HEADER_SIZE, result.headerSize - version.headerSize, result);
}

export const BPF_HEADER_HELPERS: Readonly<Record<string, BpfBuiltIn>> = {
  skb_adjust_room: adjustRoom,
  skb_change_proto: changeProtocol,
  skb_change_head: (call) => (call.u64(3) === 0 && call.packet('skb').splice(0, call.u32(2)) ? 0 : BPF_EINVAL),
  skb_change_tail: (call) => (call.u64(3) === 0 && call.packet('skb').setLength(call.u32(2)) ? 0 : BPF_EINVAL),
};
