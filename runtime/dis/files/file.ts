// What can be behind a file descriptor.

import type { DisCondition } from '../threads.ts';
import { failDisCall } from './failures.ts';

export const DIS_DIRECTORY_BIT = 1 << 31;

/** The owner of every file. */
export const DIS_USER = 'inferno';

/** What `stat` tells. Times are in seconds. */
export interface Entry {
  readonly name: string;
  readonly mode: number;
  readonly length: number;
  readonly accessed: number;
  readonly modified: number;
  readonly identity: number;
  /** The letter of the device that serves it. */
  readonly device: string;
}

/** What `wstat` can change. */
export type EntryChanges = Partial<Pick<Entry, 'name' | 'length' | 'modified'>>;

/** `read` and `write` give the number of bytes moved, or something to wait for before they are tried again. */
export interface DisFile {
  read?(buffer: Uint8Array, position: number): number | DisCondition;
  write?(bytes: Uint8Array, position: number): number | DisCondition;
  list?(): Entry[];
  entry(): Entry;
  close?(): void;
  /** It has no position. */
  readonly isStream?: boolean;
  /** A read stops the whole machine until there is input. */
  readonly readBlocksHost?: boolean;
}

export interface OpenRequest {
  readonly read: boolean;
  readonly write: boolean;
  readonly truncate: boolean;
  readonly create?: 'file' | 'new file' | 'directory';
}

/** Something that a path names, whether or not it exists yet. */
export interface Named {
  entry(): Entry;
  open(request: OpenRequest): DisFile;
  remove?(): void;
  change?(changes: EntryChanges): void;
}

export const failAsMissing = (path: string): never => failDisCall(`'${path}' file does not exist`);

export const failAsForbidden = (): never => failDisCall('permission denied');

export function deviceEntry(device: string, name: string, mode = 0o666, length = 0): Entry {
  const identity = Array.from(name).reduce((hash, letter) => (Math.imul(hash, 31) + letter.charCodeAt(0)) >>> 0, 0);
  return { name, mode, length, accessed: 0, modified: 0, identity, device };
}

export function deviceDirectory(device: string, name: string, list: () => Entry[]): Named {
  const entry = (): Entry => deviceEntry(device, name, DIS_DIRECTORY_BIT | 0o555);
  return { entry, open: ({ write }) => (write ? failDisCall('file is a directory') : { entry, list }) };
}

export function readFromBytes(content: Uint8Array, buffer: Uint8Array, position: number): number {
  const part = content.subarray(position, position + buffer.length);
  buffer.set(part);
  return part.length;
}
