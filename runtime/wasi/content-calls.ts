// The calls that read, write and resize what a descriptor holds.

import { failWithCode } from '../system/errors.ts';
import { WasiDescriptorFlag, WasiRight } from './abi.ts';
import type { WasiCalls, WasiContext } from './context.ts';
import type { Descriptor, FileDescriptor } from './descriptors.ts';

const Whence = { start: 0, current: 1, end: 2 } as const;

const LAST_ADVICE = 5;

function toFileOffset(value: bigint): number {
  const offset = Number(value);
  return offset >= 0 && Number.isSafeInteger(offset) ? offset : failWithCode('EINVAL');
}

function totalLength(buffers: Uint8Array[]): number {
  return buffers.reduce((sum, buffer) => sum + buffer.length, 0);
}

/** Moves buffer after buffer until one falls short, and returns the number of bytes. */
function transferAll(buffers: Uint8Array[], transfer: (buffer: Uint8Array, done: number) => number): number {
  let done = 0;
  for (const buffer of buffers) {
    const count = transfer(buffer, done);
    done += count;
    if (count < buffer.length) break;
  }
  return done;
}

function readFileAt({ file }: FileDescriptor, buffers: Uint8Array[], position: number): number {
  return transferAll(buffers, (buffer, done) => file.read(buffer, position + done));
}

function writeFileAt({ file, flags }: FileDescriptor, buffers: Uint8Array[], position: number): number {
  const count = transferAll(buffers, (buffer, done) => file.write(buffer, position + done));
  if (flags & (WasiDescriptorFlag.sync | WasiDescriptorFlag.dataSync)) file.sync();
  return count;
}

function readNext(descriptor: Descriptor, buffers: Uint8Array[]): number {
  if (descriptor.kind === 'file') {
    const count = readFileAt(descriptor, buffers, descriptor.position);
    descriptor.position += count;
    return count;
  }
  if (descriptor.kind === 'directory' || !descriptor.stream.read) failWithCode('EBADF');
  // One read only: a second could wait for input that the guest does not need yet.
  const buffer = buffers.find(({ length }) => length > 0);
  return buffer ? descriptor.stream.read(buffer) : 0;
}

function writeNext(descriptor: Descriptor, buffers: Uint8Array[]): number {
  if (descriptor.kind === 'file') {
    if (descriptor.flags & WasiDescriptorFlag.append) descriptor.position = descriptor.file.status().size;
    const count = writeFileAt(descriptor, buffers, descriptor.position);
    descriptor.position += count;
    return count;
  }
  if (descriptor.kind === 'directory' || !descriptor.stream.write) failWithCode('EBADF');
  for (const buffer of buffers) if (buffer.length > 0) descriptor.stream.write(buffer);
  return totalLength(buffers);
}

function seekOrigin(descriptor: FileDescriptor, whence: number): number {
  if (whence === Whence.start) return 0;
  if (whence === Whence.current) return descriptor.position;
  return whence === Whence.end ? descriptor.file.status().size : failWithCode('EINVAL');
}

export function wasiContentCalls({ memory, descriptors }: WasiContext): WasiCalls {
  const sync = (fd: number, right: number): void => {
    const descriptor = descriptors.get(fd, right);
    if (descriptor.kind === 'file') descriptor.file.sync();
  };
  return {
    fd_read(fd: number, vectors: number, count: number, sizeOut: number): void {
      memory.setUint32(sizeOut, readNext(descriptors.get(fd, WasiRight.read), memory.vectors(vectors, count)));
    },

    fd_write(fd: number, vectors: number, count: number, sizeOut: number): void {
      memory.setUint32(sizeOut, writeNext(descriptors.get(fd, WasiRight.write), memory.vectors(vectors, count)));
    },

    fd_pread(fd: number, vectors: number, count: number, offset: bigint, sizeOut: number): void {
      const descriptor = descriptors.file(fd, WasiRight.read);
      memory.setUint32(sizeOut, readFileAt(descriptor, memory.vectors(vectors, count), toFileOffset(offset)));
    },

    fd_pwrite(fd: number, vectors: number, count: number, offset: bigint, sizeOut: number): void {
      const descriptor = descriptors.file(fd, WasiRight.write);
      memory.setUint32(sizeOut, writeFileAt(descriptor, memory.vectors(vectors, count), toFileOffset(offset)));
    },

    fd_seek(fd: number, distance: bigint, whence: number, positionOut: number): void {
      const onlyTells = whence === Whence.current && Number(distance) === 0;
      const descriptor = descriptors.file(fd, onlyTells ? WasiRight.tell : WasiRight.seek);
      descriptor.position = toFileOffset(BigInt(seekOrigin(descriptor, whence)) + distance);
      memory.setUint64(positionOut, BigInt(descriptor.position));
    },

    fd_tell(fd: number, positionOut: number): void {
      memory.setUint64(positionOut, BigInt(descriptors.file(fd, WasiRight.tell).position));
    },

    fd_advise(fd: number, _offset: bigint, _length: bigint, advice: number): void {
      descriptors.file(fd, WasiRight.advise);
      if (advice > LAST_ADVICE) failWithCode('EINVAL');
    },

    fd_allocate(fd: number, offset: bigint, length: bigint): void {
      const { file } = descriptors.file(fd, WasiRight.allocate | WasiRight.write);
      const end = toFileOffset(BigInt(toFileOffset(offset)) + BigInt(toFileOffset(length)));
      if (end > file.status().size) file.resize(end);
    },

    fd_filestat_set_size(fd: number, size: bigint): void {
      descriptors.file(fd, WasiRight.setSize).file.resize(toFileOffset(size));
    },

    fd_sync: (fd: number) => sync(fd, WasiRight.sync),

    fd_datasync: (fd: number) => sync(fd, WasiRight.dataSync),
  };
}
