// The files that the machine serves itself: /dev, /env, /fd and /prog.

import { objectOfEntries } from '../../collections.ts';
import type { InputStream, OutputStream } from '../../system/streams.ts';
import { decodeUtf8Leniently, encodeUtf8 } from '../../utf8.ts';
import type { DisMachine } from '../machine.ts';
import type { DisThread } from '../threads.ts';
import { releaseOpening } from './descriptors.ts';
import { failDisCall } from './failures.ts';
import {
  DIS_DIRECTORY_BIT,
  DIS_USER,
  type DisFile,
  deviceDirectory,
  deviceEntry,
  type Entry,
  failAsMissing,
  type Named,
  type OpenRequest,
  readFromBytes,
} from './file.ts';
import { DisMessageQueue } from './pipes.ts';

/** Gives `undefined` if the device has no such file. */
type Device = (machine: DisMachine, names: readonly string[]) => Named | undefined;

type Behaviour = Omit<DisFile, 'entry'>;

export function openConsole(input: InputStream, output: OutputStream, name: string): DisFile {
  return {
    isStream: true,
    readBlocksHost: true,
    read: (buffer) => input.read(buffer),
    write(bytes: Uint8Array): number {
      output.write(bytes);
      return bytes.length;
    },
    entry: () => deviceEntry('c', name),
  };
}

function showing(text: () => string): Behaviour {
  return { read: (buffer, position) => readFromBytes(encodeUtf8(text()), buffer, position) };
}

function filling(fill: (buffer: Uint8Array) => void): Behaviour {
  const read = (buffer: Uint8Array): number => {
    fill(buffer);
    return buffer.length;
  };
  return { read };
}

/** A directory of files that are always there. */
function fixedFiles(
  device: string,
  name: string,
  files: Record<string, () => Behaviour>,
  names: readonly string[],
): Named | undefined {
  if (names.length === 0)
    return deviceDirectory(device, name, () => Object.keys(files).map((file) => deviceEntry(device, file)));
  if (names.length > 1 || !Object.keys(files).includes(names[0])) return undefined;
  const entry = (): Entry => deviceEntry(device, names[0]);
  return { entry, open: () => ({ ...files[names[0]](), entry }) };
}

const consoleDevice: Device = (machine, names) => {
  const { stdin, stdout, clock, fillRandom } = machine.system;
  const files: Record<string, () => Behaviour> = {
    cons: () => openConsole(stdin, stdout, 'cons'),
    msec: () => showing(() => `${String(machine.milliseconds()).padStart(11)} `),
    notquiterandom: () => filling(fillRandom),
    null: () => ({ read: () => 0, write: (bytes) => bytes.length }),
    random: () => filling(fillRandom),
    sysname: () => showing(() => 'bytelift'),
    time: () => showing(() => String(clock.now() / BigInt(1000))),
    user: () => showing(() => DIS_USER),
  };
  return fixedFiles('c', 'dev', files, names);
};

const environmentDevice: Device = ({ thread }, [name, ...rest]) => {
  const { variables } = thread.environment;
  const contentOf = (variable: string): Uint8Array => variables.get(variable) ?? failAsMissing(`/env/${variable}`);
  const entryOf = (variable: string): Entry => deviceEntry('e', variable, 0o666, contentOf(variable).length);
  if (name === undefined) return deviceDirectory('e', 'env', () => [...variables.keys()].map(entryOf));
  const write = (bytes: Uint8Array, position: number): number => {
    const content = new Uint8Array(Math.max(contentOf(name).length, position + bytes.length));
    content.set(contentOf(name));
    content.set(bytes, position);
    variables.set(name, content);
    return bytes.length;
  };
  const entry = (): Entry => entryOf(name);
  const open = ({ create, truncate }: OpenRequest): DisFile => {
    if (!create) entry();
    if (create || truncate) variables.set(name, new Uint8Array(0));
    return { read: (buffer, position) => readFromBytes(contentOf(name), buffer, position), write, entry };
  };
  const remove = (): void => {
    entry();
    variables.delete(name);
  };
  return rest.length > 0 ? undefined : { entry, open, remove };
};

const descriptorDevice: Device = ({ thread }, names) => {
  const { descriptors } = thread.environment;
  const reopen = (number: number): Behaviour => {
    const opening = descriptors.get(number);
    opening.users++;
    return { ...opening.file, close: () => releaseOpening(opening) };
  };
  const files = objectOfEntries(descriptors.numbers.map((number) => [number, () => reopen(number)]));
  return fixedFiles('d', 'fd', files, names);
};

/** Each read gives the report on one child that was spawned after the file was opened. */
function watchChildren(machine: DisMachine, parent: DisThread): Behaviour {
  const reports = new DisMessageQueue();
  const lastOlderThread = machine.lastThreadId;
  const watcher = (child: DisThread, report: string): void => {
    if (child.id > lastOlderThread) reports.add(encodeUtf8(report));
  };
  parent.watchers.add(watcher);
  return { isStream: true, read: (buffer) => reports.read(buffer), close: () => parent.watchers.delete(watcher) };
}

function control(machine: DisMachine, thread: DisThread): Behaviour {
  const write = (bytes: Uint8Array): number => {
    const message = decodeUtf8Leniently(bytes).trim();
    if (message !== 'kill' && message !== 'killgrp') failDisCall('unknown control message');
    if (!machine.threads.has(thread.id)) failDisCall('thread exited');
    // The writer survives the killing of its own group.
    const isDoomed = (other: DisThread): boolean =>
      message === 'kill' ? other === thread : other.group === thread.group && other !== machine.thread;
    for (const doomed of [...machine.threads.values()].filter(isDoomed)) machine.kill(doomed);
    return bytes.length;
  };
  return { write };
}

function describeThread({ id, group, withdraw, moduleName }: DisThread): string {
  const state = withdraw ? 'release' : 'ready';
  const numbers = [id, group].map((number) => String(number).padStart(8)).join(' ');
  return `${numbers} ${DIS_USER.padStart(10)}    0:00.0 ${state.padStart(10)}     0K ${moduleName}`;
}

const threadDevice: Device = (machine, [id, ...names]) => {
  const entryOf = (number: number): Entry => deviceEntry('p', String(number), DIS_DIRECTORY_BIT | 0o555);
  if (id === undefined) return deviceDirectory('p', 'prog', () => [...machine.threads.keys()].map(entryOf));
  const thread = machine.threads.get(Number(id));
  if (thread === undefined) return undefined;
  const files = {
    ctl: (): Behaviour => control(machine, thread),
    status: (): Behaviour => showing(() => describeThread(thread)),
    wait: (): Behaviour => watchChildren(machine, thread),
  };
  return fixedFiles('p', id, files, names);
};

/** Each under its own name, and under the directory where Inferno binds it. */
export const DIS_DEVICES: ReadonlyMap<string, Device> = new Map([
  ['#c', consoleDevice],
  ['/dev', consoleDevice],
  ['#e', environmentDevice],
  ['/env', environmentDevice],
  ['#d', descriptorDevice],
  ['/fd', descriptorDevice],
  ['#p', threadDevice],
  ['/prog', threadDevice],
]);
