// The Internet checksum, brought up to date as in RFC 1624. Sums are the same in either byte order.

import { BPF_EFAULT, BPF_EINVAL } from '../errors.ts';
import type { BpfBuiltIn, BpfCall } from './call.ts';

/** The flags of the two `csum_replace` helpers. The rest of them concern only checksums that hardware computes. */
const FIELD_SIZE = 0xf;
const ZERO_MEANS_NONE = 0x20;
const EVEN_IF_NONE = 0x40;
const TRANSPORT_FLAGS = 0xff;

/** Ones' complement addition of unsigned numbers up to `max`. */
function addAround(sum: number, term: number, max: number): number {
  return sum + term > max ? sum + term - max : sum + term;
}

function fold(sum: number): number {
  return sum > 0xffff ? fold((sum % 0x10000) + Math.floor(sum / 0x10000)) : sum;
}

/** The sum of the seed and the new words, less the old words. */
function difference(call: BpfCall): number {
  const { space } = call.machine;
  const [oldSize, newSize] = [call.u32(2), call.u32(4)];
  const [oldWords, newWords] = [call.source(1, oldSize), call.source(3, newSize)];
  if ((oldSize | newSize) & 3) return BPF_EINVAL;
  let sum = call.u32(5);
  for (let at = 0; at < oldSize; at += 4) sum = addAround(sum, ~space.word(oldWords + at) >>> 0, 0xffffffff);
  for (let at = 0; at < newSize; at += 4) sum = addAround(sum, space.word(newWords + at) >>> 0, 0xffffffff);
  return sum;
}

/** A field went from r3 to r4. If it has no size, r4 is a difference. */
function replace(call: BpfCall, allowedFlags: number): number {
  const { start, length } = call.packet('skb');
  const { view, littleEndian } = call.machine.space;
  const [offset, flags] = [call.u32(2), call.u64(5)];
  const size = flags & FIELD_SIZE;
  if (flags > allowedFlags) return BPF_EINVAL;
  if (offset % 2 !== 0 || offset + 2 > length) return BPF_EFAULT;
  const old = view.getUint16(start + offset, littleEndian);
  if (old === 0 && (flags & (ZERO_MEANS_NONE | EVEN_IF_NONE)) === ZERO_MEANS_NONE) return 0;
  if (size === 0 ? call.u64(3) !== 0 : size !== 2 && size !== 4) return BPF_EINVAL;
  const mask = size === 2 ? 0xffff : -1;
  const sum = ~fold((~old & 0xffff) + ((~call.i32(3) & mask) >>> 0) + ((call.i32(4) & mask) >>> 0)) & 0xffff;
  view.setUint16(start + offset, sum === 0 && flags & ZERO_MEANS_NONE ? 0xffff : sum, littleEndian);
  return 0;
}

export const BPF_CHECKSUM_HELPERS: Readonly<Record<string, BpfBuiltIn>> = {
  csum_diff: difference,
  l3_csum_replace: (call) => replace(call, FIELD_SIZE),
  l4_csum_replace: (call) => replace(call, TRANSPORT_FLAGS),
};
