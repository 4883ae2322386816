import { BPF_E2BIG, BPF_EAGAIN, BPF_EFAULT, BPF_EINVAL, BPF_ENOENT, BPF_ENOSPC } from '../errors.ts';
import { BPF_FIRST_MAP_HANDLE } from '../layout.ts';
import { BpfMapOfMaps, BpfValueQueue } from '../maps/collections.ts';
import { BpfRecordQueue, BpfRingBuffer } from '../maps/records.ts';
import { BpfTable } from '../maps/table.ts';
import type { BpfBuiltIn, BpfCall } from './call.ts';

const CURRENT_CPU = 0xffffffff;

/** The flag of an update that takes the value's spin lock. */
const UNDER_LOCK = 4;

/** The most that the high half of the flags of `perf_event_output` may hold: a number of bytes of the packet. */
const MAX_PACKET_SAMPLE = 0xfffff;

function outputEvent(call: BpfCall): number {
  const { space, input, cpu } = call.machine;
  const queue = call.map(2, BpfRecordQueue);
  if (queue.description.kind !== 'perf') call.fault('r2 is not a perf event array');
  const size = call.u64(5);
  const data = call.source(4, size);
  const sampled = call.machine.high(3) >>> 0;
  const index = call.u32(3) === CURRENT_CPU ? cpu : call.u32(3);
  if (sampled > (input.context === undefined ? 0 : MAX_PACKET_SAMPLE)) return BPF_EINVAL;
  if (sampled > input.length) return BPF_EFAULT;
  if (index >= queue.description.maxEntries) return BPF_E2BIG;
  const record = new Uint8Array(size + sampled);
  record.set(space.read(data, size));
  record.set(space.read(input.start, sampled), size);
  return queue.push(record) ? 0 : BPF_ENOSPC;
}

function releaseRecord(call: BpfCall, submit: boolean): number {
  const address = call.u64(1);
  const isReleased = call.machine.maps.some((map) => map instanceof BpfRingBuffer && map.release(address, submit));
  return isReleased ? 0 : call.fault('r1 is not a reserved record');
}

function lookUpValue(call: BpfCall, cpu: number): number {
  const table = call.map(1, BpfTable);
  const entry = table.use(call.source(2, table.description.key.size));
  return entry === 0 ? 0 : table.valueAt(entry, cpu);
}

function lookUpMap(call: BpfCall, outer: BpfMapOfMaps): number {
  const { space, description } = call.machine;
  const { size } = outer.description.key;
  const name = outer.get(space.read(call.source(2, size), size));
  return name === undefined ? 0 : BPF_FIRST_MAP_HANDLE + description.maps.findIndex((map) => map.name === name);
}

function takeValue(call: BpfCall, how: 'pop' | 'peek'): number {
  const queue = call.map(1, BpfValueQueue);
  const { size } = queue.description.value;
  const target = call.target(2, size);
  const value = queue[how]();
  call.machine.space.bytes.set(value ?? new Uint8Array(size), target);
  return value === undefined ? BPF_ENOENT : 0;
}

export const BPF_MAP_HELPERS: Readonly<Record<string, BpfBuiltIn>> = {
  map_lookup_elem(call: BpfCall): number {
    const map = call.mapIfAny(1);
    return map instanceof BpfMapOfMaps ? lookUpMap(call, map) : lookUpValue(call, call.machine.cpu);
  },
  map_lookup_percpu_elem: (call) => (call.u32(3) < call.machine.description.cpus ? lookUpValue(call, call.u32(3)) : 0),
  map_update_elem(call: BpfCall): number {
    const table = call.map(1, BpfTable);
    const { size } = table.description.value;
    const key = call.source(2, table.description.key.size);
    const value = call.source(3, size);
    const flags = call.u64(4) - (call.u32(4) & UNDER_LOCK);
    const target = table.prepareUpdate(key, flags, call.machine.cpu);
    if (target < 0) return target;
    call.machine.space.copy(target, value, size);
    return 0;
  },
  map_delete_elem(call: BpfCall): number {
    const table = call.map(1, BpfTable);
    return table.remove(call.source(2, table.description.key.size));
  },
  map_push_elem(call: BpfCall): number {
    const queue = call.map(1, BpfValueQueue);
    const { size } = queue.description.value;
    return queue.push(call.machine.space.read(call.source(2, size), size), call.u64(3));
  },
  map_pop_elem: (call) => takeValue(call, 'pop'),
  map_peek_elem: (call) => takeValue(call, 'peek'),
  perf_event_output: outputEvent,
  ringbuf_output(call: BpfCall): number {
    const ring = call.map(1, BpfRingBuffer);
    const size = call.u64(3);
    return ring.push(call.machine.space.read(call.source(2, size), size)) ? 0 : BPF_EAGAIN;
  },
  ringbuf_reserve(call: BpfCall): number {
    const ring = call.map(1, BpfRingBuffer);
    return call.u64(3) === 0 ? ring.reserve(call.u64(2)) : 0;
  },
  ringbuf_submit: (call) => releaseRecord(call, true),
  ringbuf_discard: (call) => releaseRecord(call, false),
};
