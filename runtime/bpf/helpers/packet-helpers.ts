import { BPF_PACKET_CONTEXTS } from '../contexts.ts';
import { BPF_EFAULT, BPF_EINVAL, BPF_ENOMEM } from '../errors.ts';
import { BpfTable } from '../maps/table.ts';
import type { BpfBuiltIn, BpfCall } from './call.ts';

const XDP_ABORTED = 0;
const XDP_REDIRECT = 4;
const TC_ACT_SHOT = 2;
const TC_ACT_REDIRECT = 7;

/** The flags of `redirect_map` that hold the verdict for a missing target, and the one that asks for a broadcast. */
const FALLBACK_VERDICT = 3;
const BROADCAST = 8;

function requireContext(call: BpfCall, kind: 'xdp' | 'skb'): void {
  const context = BPF_PACKET_CONTEXTS[kind];
  const isPassed = call.machine.input.context === context && call.u64(1) === context.region.start;
  if (!isPassed) call.fault(`r1 is not the program's ${context.region.name}`);
}

function loadBytes(call: BpfCall, kind: 'xdp' | 'skb', rangeError: number): number {
  requireContext(call, kind);
  const { space, input } = call.machine;
  const size = call.u32(4);
  const target = call.target(3, size);
  if (call.u32(2) + size > input.length) {
    space.clear(target, size);
    return rangeError;
  }
  space.copy(target, input.region.start + call.u32(2), size);
  return 0;
}

function storeBytes(call: BpfCall, kind: 'xdp' | 'skb', rangeError: number): number {
  requireContext(call, kind);
  const { space, input } = call.machine;
  const size = call.u32(4);
  const source = call.source(3, size);
  if (call.u32(2) + size > input.length) return rangeError;
  space.copy(input.region.start + call.u32(2), source, size);
  return 0;
}

function resize(call: BpfCall, startDelta: number, endDelta: number): number {
  requireContext(call, 'xdp');
  return call.machine.input.resize(startDelta, endDelta) ? 0 : BPF_EINVAL;
}

/** The ones' complement sum of the seed and the new words, less the old words. */
function checksumDifference(call: BpfCall): number {
  const { space } = call.machine;
  const [oldSize, newSize] = [call.u32(2), call.u32(4)];
  const [oldWords, newWords] = [call.source(1, oldSize), call.source(3, newSize)];
  if ((oldSize | newSize) & 3) return BPF_EINVAL;
  let sum = call.u32(5);
  const add = (word: number): void => {
    sum += word >>> 0;
    if (sum > 0xffffffff) sum -= 0xffffffff;
  };
  for (let at = 0; at < oldSize; at += 4) add(~space.word(oldWords + at));
  for (let at = 0; at < newSize; at += 4) add(space.word(newWords + at));
  return sum;
}

function redirect(call: BpfCall): number {
  const isXdp = call.machine.input.context === BPF_PACKET_CONTEXTS.xdp;
  if (call.u64(2) > (isXdp ? 0 : 1)) return isXdp ? XDP_ABORTED : TC_ACT_SHOT;
  call.machine.redirect = { ifindex: call.u32(1) };
  return isXdp ? XDP_REDIRECT : TC_ACT_REDIRECT;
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
  skb_load_bytes: (call) => loadBytes(call, 'skb', BPF_EFAULT),
  skb_store_bytes: (call) => storeBytes(call, 'skb', BPF_EFAULT),
  skb_pull_data(call: BpfCall): number {
    requireContext(call, 'skb');
    return call.u32(2) > call.machine.input.length ? BPF_ENOMEM : 0;
  },
  xdp_load_bytes: (call) => loadBytes(call, 'xdp', BPF_EINVAL),
  xdp_store_bytes: (call) => storeBytes(call, 'xdp', BPF_EINVAL),
  xdp_get_buff_len(call: BpfCall): number {
    requireContext(call, 'xdp');
    return call.machine.input.length;
  },
  xdp_adjust_head: (call) => resize(call, call.i32(2), 0),
  xdp_adjust_tail: (call) => resize(call, 0, call.i32(2)),
  csum_diff: checksumDifference,
  redirect,
  redirect_map: redirectByMap,
};
