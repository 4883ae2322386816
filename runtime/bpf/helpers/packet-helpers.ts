import { BPF_PACKET_CONTEXTS } from '../contexts.ts';
import { BPF_EACCES, BPF_EFAULT, BPF_EINVAL, BPF_ENOMEM } from '../errors.ts';
import type { BpfInput } from '../input.ts';
import { BpfTable } from '../maps/table.ts';
import type { BpfBuiltIn, BpfCall } from './call.ts';

const XDP_ABORTED = 0;
const XDP_REDIRECT = 4;
const TC_ACT_SHOT = 2;
const TC_ACT_REDIRECT = 7;

/** The flags of `redirect_map` that hold the verdict for a missing target, and the one that asks for a broadcast. */
const FALLBACK_VERDICT = 3;
const BROADCAST = 8;

/** The one flag of `redirect`, which XDP lacks. */
const TO_INGRESS = 1;

function loadBytes(call: BpfCall, input: BpfInput, offset: number, rangeError: number): number {
  const { space } = call.machine;
  const size = call.u32(4);
  const target = call.target(3, size);
  if (offset + size > input.length) {
    space.clear(target, size);
    return rangeError;
  }
  space.copy(target, input.start + offset, size);
  return 0;
}

function storeBytes(call: BpfCall, input: BpfInput, rangeError: number): number {
  const size = call.u32(4);
  const source = call.source(3, size);
  if (call.u32(2) + size > input.length) return rangeError;
  call.machine.space.copy(input.start + call.u32(2), source, size);
  return 0;
}

function adjustMetadata(call: BpfCall): number {
  const input = call.packet('xdp');
  const length = input.metadataLength - call.i32(2);
  if (length < 0 || -call.i32(2) > input.headroom) return BPF_EINVAL;
  if (length % 4 !== 0) return BPF_EACCES;
  input.setMetadataLength(length);
  return 0;
}

function isXdp({ machine }: BpfCall): boolean {
  return machine.input.context === BPF_PACKET_CONTEXTS.xdp;
}

function redirect(call: BpfCall, hasValidFlags: boolean): number {
  if (!hasValidFlags) return isXdp(call) ? XDP_ABORTED : TC_ACT_SHOT;
  call.machine.redirect = { ifindex: call.u32(1) };
  return isXdp(call) ? XDP_REDIRECT : TC_ACT_REDIRECT;
}

function redirectByMap(call: BpfCall): number {
  const table = call.map(1, BpfTable);
  const { name, scratch, key } = table.description;
  if (key.size !== 4) call.fault(`the keys of ${JSON.stringify(name)} are not indexes`);
  if (call.i32(3) & BROADCAST) call.fault('BPF_F_BROADCAST is not supported');
  call.machine.space.setWord(scratch, call.i32(2));
  if (table.find(scratch) === 0) return call.i32(3) & FALLBACK_VERDICT;
  call.machine.redirect = { map: name, key: call.u32(2) };
  return XDP_REDIRECT;
}

export const BPF_PACKET_HELPERS: Readonly<Record<string, BpfBuiltIn>> = {
  skb_load_bytes: (call) => loadBytes(call, call.packet('skb'), call.u32(2), BPF_EFAULT),
  skb_load_bytes_relative(call: BpfCall): number {
    const input = call.packet('skb');
    const headers = [input.linkHeaderSize > 0 ? 0 : undefined, input.linkHeaderSize];
    const header = headers[call.u32(5)] ?? Number.POSITIVE_INFINITY;
    return loadBytes(call, input, header + call.u32(2), BPF_EFAULT);
  },
  skb_store_bytes: (call) => storeBytes(call, call.packet('skb'), BPF_EFAULT),
  skb_pull_data: (call) => (call.u32(2) > call.packet('skb').length ? BPF_ENOMEM : 0),
  xdp_load_bytes: (call) => loadBytes(call, call.packet('xdp'), call.u32(2), BPF_EINVAL),
  xdp_store_bytes: (call) => storeBytes(call, call.packet('xdp'), BPF_EINVAL),
  xdp_get_buff_len: (call) => call.packet('xdp').length,
  xdp_adjust_head: (call) => (call.packet('xdp').splice(0, -call.i32(2)) ? 0 : BPF_EINVAL),
  xdp_adjust_tail(call: BpfCall): number {
    const input = call.packet('xdp');
    return input.setLength(input.length + call.i32(2)) ? 0 : BPF_EINVAL;
  },
  xdp_adjust_meta: adjustMetadata,
  redirect: (call) => redirect(call, call.u64(2) <= (isXdp(call) ? 0 : TO_INGRESS)),
  redirect_peer: (call) => redirect(call, call.u64(2) === 0),
  redirect_neigh: (call) => redirect(call, call.u64(4) === 0),
  redirect_map: redirectByMap,
};
