// What the calls on descriptors and the calls on paths both do with a file's status.

import type { FileStatus, FileTimes } from '../files/file-system.ts';
import { failWithCode } from '../system/errors.ts';
import { WASI_FILE_TYPES } from './abi.ts';
import type { WasiMemory } from './guest-memory.ts';

const TimeFlag = { accessed: 1, accessedNow: 2, modified: 4, modifiedNow: 8 } as const;

export function writeFilestat(memory: WasiMemory, address: number, status: FileStatus): void {
  const filestat = memory.clearedView(address, 64);
  filestat.setBigUint64(0, status.device, true);
  filestat.setBigUint64(8, status.inode, true);
  filestat.setUint8(16, WASI_FILE_TYPES[status.kind]);
  filestat.setBigUint64(24, BigInt(status.links), true);
  filestat.setBigUint64(32, BigInt(status.size), true);
  filestat.setBigUint64(40, status.accessed, true);
  filestat.setBigUint64(48, status.modified, true);
  filestat.setBigUint64(56, status.changed, true);
}

/** For each time, `flags` picks the given one or the present; with neither, the current one stays. */
export function chooseFileTimes(current: FileTimes, given: FileTimes, now: bigint, flags: number): FileTimes {
  const choose = (which: keyof FileTimes, givenFlag: number, nowFlag: number): bigint => {
    if (flags & givenFlag) return flags & nowFlag ? failWithCode('EINVAL') : BigInt.asUintN(64, given[which]);
    return flags & nowFlag ? now : current[which];
  };
  return {
    accessed: choose('accessed', TimeFlag.accessed, TimeFlag.accessedNow),
    modified: choose('modified', TimeFlag.modified, TimeFlag.modifiedNow),
  };
}
