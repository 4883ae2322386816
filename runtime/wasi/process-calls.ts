// Arguments, environment, randomness and exit; and the calls for signals and sockets, which a guest never has.

import { exitGuest, failWithCode } from '../system/errors.ts';
import { encodeUtf8 } from '../utf8.ts';
import type { WasiCalls, WasiContext } from './context.ts';

export function wasiProcessCalls({ system, memory, descriptors }: WasiContext): WasiCalls {
  const args = system.args.map((arg) => encodeUtf8(`${arg}\0`));
  const env = Object.entries(system.env).map(([name, value]) => encodeUtf8(`${name}=${value}\0`));

  const writeSizes = (strings: Uint8Array[], countOut: number, sizeOut: number): void => {
    const size = strings.reduce((sum, { length }) => sum + length, 0);
    memory.setUint32(countOut, strings.length);
    memory.setUint32(sizeOut, size);
  };

  const writeStrings = (strings: Uint8Array[], pointersOut: number, stringsOut: number): void => {
    let address = stringsOut;
    strings.forEach((bytes, index) => {
      memory.setUint32(pointersOut + 4 * index, address);
      address += memory.setTruncated(address, bytes.length, bytes);
    });
  };

  const refuseSocket = (fd: number): never => {
    descriptors.get(fd);
    return failWithCode('ENOTSOCK');
  };

  return {
    args_sizes_get: (countOut: number, sizeOut: number) => writeSizes(args, countOut, sizeOut),
    args_get: (pointersOut: number, stringsOut: number) => writeStrings(args, pointersOut, stringsOut),
    environ_sizes_get: (countOut: number, sizeOut: number) => writeSizes(env, countOut, sizeOut),
    environ_get: (pointersOut: number, stringsOut: number) => writeStrings(env, pointersOut, stringsOut),
    random_get: (bytesOut: number, length: number) => system.fillRandom(memory.bytes(bytesOut, length)),
    proc_exit: exitGuest,
    proc_raise: () => failWithCode('ENOSYS'),
    sched_yield(): void {},
    sock_accept: refuseSocket,
    sock_recv: refuseSocket,
    sock_send: refuseSocket,
    sock_shutdown: refuseSocket,
  };
}
