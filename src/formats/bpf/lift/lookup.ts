// Lookups in arrays and hash tables, written out for one map. The key comes straight from the stack's variables.

import type { BpfMapDescription } from '../../../../runtime/bpf/description.ts';
import { BPF_CURRENT_CPU, BPF_HASH_FACTOR, BPF_HASH_SHIFT, BPF_KEY_OFFSET } from '../../../../runtime/bpf/layout.ts';
import type { Block, Value } from '../../../ir/function.ts';
import { isSafe } from '../analysis/facts.ts';
import { reach } from './access.ts';
import type { Lifting } from './context.ts';
import { memoryCell, sharedCell } from './words.ts';

const KEY_REGISTER = 2;
const MAX_INLINE_KEY_SIZE = 64;

export function canInlineLookup({ state }: Lifting, { kind, key }: BpfMapDescription): boolean {
  const isSimple = kind === 'array' || (kind === 'hash' && key.size <= MAX_INLINE_KEY_SIZE);
  return isSimple && isSafe(state.withRoom(state.registers[KEY_REGISTER]), 0, key.size, false);
}

/** The words of a key and then its last bytes, as the runtime hashes them. */
function readKey(lifting: Lifting, keySize: number): { at: number; size: number; value: Value }[] {
  const parts = [];
  for (let at = 0; at < keySize; ) {
    const size = at + 4 <= keySize ? 4 : 1;
    parts.push({
      at,
      size,
      value: reach(lifting, { register: KEY_REGISTER, displacement: at, size, writes: false }).load(),
    });
    at += size;
  }
  return parts;
}

function valueOfEntry({ out }: Lifting, map: BpfMapDescription, entry: Value): Value {
  const value = out.op('i32.add', entry, out.i32(map.valueOffset));
  if (map.planes === 1) return value;
  const plane = out.op('i32.mul', sharedCell(out, BPF_CURRENT_CPU, 4).load(), out.i32(map.stride * map.maxEntries));
  return out.op('i32.add', value, plane);
}

function searchArray(lifting: Lifting, map: BpfMapDescription, done: Block): void {
  const { out } = lifting;
  const [{ value: index }] = readKey(lifting, map.key.size);
  const entry = out.op('i32.add', out.op('i32.mul', index, out.i32(map.stride)), out.i32(map.entries));
  const value = out.select(
    out.op('i32.lt_u', index, out.i32(map.maxEntries)),
    valueOfEntry(lifting, map, entry),
    out.i32(0),
  );
  out.jump({ block: done, args: [value] });
}

function searchHashTable(lifting: Lifting, map: BpfMapDescription, done: Block): void {
  const { out, description } = lifting;
  const key = readKey(lifting, map.key.size);
  const hash = key.reduce((sum, { value }) => {
    const stirred = out.op('i32.xor', sum, out.op('i32.shr_u', sum, out.i32(BPF_HASH_SHIFT)));
    return out.op('i32.mul', out.op('i32.xor', stirred, value), out.i32(BPF_HASH_FACTOR));
  }, out.i32(0));
  const bucket = out.op('i32.shl', out.op('i32.shr_u', hash, out.i32(32 - map.bucketBits)), out.i32(2));
  const [follow, compare, found] = [out.newBlock(['i32']), out.newBlock(), out.newBlock()];
  out.jump({ block: follow, args: [out.op('i32.add', bucket, out.i32(map.buckets))] });

  out.switchTo(follow);
  const entry = memoryCell(out, follow.params[0], 0, 4).load();
  out.branch(entry, compare, { block: done, args: [out.i32(0)] });

  out.switchTo(compare);
  const differences = key.map(({ at, size, value }) =>
    out.op('i32.xor', value, memoryCell(out, entry, BPF_KEY_OFFSET + at, size, description.littleEndian).load()),
  );
  out.branch(
    differences.reduce((all, difference) => out.op('i32.or', all, difference)),
    { block: follow, args: [entry] },
    found,
  );

  out.switchTo(found);
  out.jump({ block: done, args: [valueOfEntry(lifting, map, entry)] });
}

/** Ends the current block, and passes the value's address, or zero, to `done`. */
export function inlineLookup(lifting: Lifting, map: BpfMapDescription, done: Block): void {
  (map.kind === 'array' ? searchArray : searchHashTable)(lifting, map, done);
}
