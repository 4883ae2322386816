// Clocks, randomness, the current task, and reading memory that may not be there.

import { encodeUtf8 } from '../../utf8.ts';
import { joinBigInt } from '../../values.ts';
import { BPF_EFAULT } from '../errors.ts';
import type { BpfBuiltIn, BpfCall } from './call.ts';

const DEFAULT_PID = 1;
const DEFAULT_COMMAND = 'bytelift';

/** The kernel's memory is whatever the program may read anyway, which includes what the host has allocated. */
function probeRead(call: BpfCall, stopsAtZero: boolean): number {
  const { machine } = call;
  const { space } = machine;
  const size = call.u32(2);
  const target = call.target(1, size);
  const source = machine.low(3);
  const canRead = (length: number): boolean => space.permits(source, machine.high(3), length, false, call.frame);
  if (size === 0) return 0;
  let length = stopsAtZero ? 1 : size;
  while (length < size && canRead(length) && space.bytes[source + length - 1] !== 0) length++;
  if (!canRead(length)) {
    space.clear(target, size);
    return BPF_EFAULT;
  }
  space.copy(target, source, length);
  if (!stopsAtZero) return 0;
  space.bytes[target + length - 1] = 0;
  return length;
}

const readBytes: BpfBuiltIn = (call) => probeRead(call, false);
const readString: BpfBuiltIn = (call) => probeRead(call, true);
const readClock: BpfBuiltIn = ({ machine }) => machine.system.clock.monotonic();

export const BPF_SYSTEM_HELPERS: Readonly<Record<string, BpfBuiltIn>> = {
  ktime_get_ns: readClock,
  ktime_get_boot_ns: readClock,
  ktime_get_coarse_ns: readClock,
  ktime_get_tai_ns: ({ machine }) => machine.system.clock.now(),
  get_prandom_u32({ machine }: BpfCall): number {
    const bytes = new Uint8Array(4);
    machine.system.fillRandom(bytes);
    return new DataView(bytes.buffer).getUint32(0, true);
  },
  get_smp_processor_id: ({ machine }) => machine.cpu,
  get_current_pid_tgid({ machine: { task } }: BpfCall): bigint {
    const process = task?.tgid ?? task?.pid ?? DEFAULT_PID;
    return joinBigInt(task?.pid ?? process, process);
  },
  get_current_uid_gid: ({ machine: { task } }) => joinBigInt(task?.uid ?? 0, task?.gid ?? 0),
  get_current_comm(call: BpfCall): number {
    const { space, task } = call.machine;
    const size = call.u32(2);
    const target = call.target(1, size);
    space.clear(target, size);
    space.bytes.set(encodeUtf8(task?.comm ?? DEFAULT_COMMAND).subarray(0, Math.max(size - 1, 0)), target);
    return 0;
  },
  probe_read: readBytes,
  probe_read_user: readBytes,
  probe_read_kernel: readBytes,
  probe_read_str: readString,
  probe_read_user_str: readString,
  probe_read_kernel_str: readString,
  copy_from_user: readBytes,
  // An instance runs one program at a time.
  spin_lock: () => 0,
  spin_unlock: () => 0,
};
