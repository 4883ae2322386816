// Tables of file descriptors.

import { failDisCall } from './failures.ts';
import type { DisFile, Entry, OpenRequest } from './file.ts';

const MAX_DESCRIPTORS = 5000;

/** An open file. Descriptors that are duplicates share one, and so its position. */
export interface Opening {
  readonly file: DisFile;
  readonly path: string;
  readonly access: Pick<OpenRequest, 'read' | 'write'>;
  position: number;
  /** For a directory: what `dirread` has yet to give. */
  unread: Entry[] | undefined;
  users: number;
}

export function createOpening(file: DisFile, path: string, access: Opening['access']): Opening {
  return { file, path, access, position: 0, unread: undefined, users: 0 };
}

export function releaseOpening(opening: Opening): void {
  if (--opening.users === 0) opening.file.close?.();
}

export class DisDescriptors {
  /** The threads that use the table, and the `FD` objects that were made in it. */
  users = 1;
  private readonly openings: (Opening | undefined)[] = [];

  get numbers(): number[] {
    return [...this.openings.keys()].filter((number) => this.openings[number] !== undefined);
  }

  get(number: number): Opening {
    return this.openings[number] ?? failDisCall('fd out of range or not open');
  }

  /** Uses the lowest free number if none is given. */
  add(opening: Opening, wanted = -1): number {
    let number = wanted;
    if (number < 0) for (number = 0; this.openings[number] !== undefined; ) number++;
    opening.users++;
    if (number >= MAX_DESCRIPTORS) {
      releaseOpening(opening);
      failDisCall('no free file descriptors');
    }
    this.close(number);
    this.openings[number] = opening;
    return number;
  }

  close(number: number): void {
    const opening = this.openings[number];
    if (opening === undefined) return;
    this.openings[number] = undefined;
    releaseOpening(opening);
  }

  closeAll(): void {
    for (const number of this.numbers) this.close(number);
  }

  copy(keeps: (number: number) => boolean): DisDescriptors {
    const table = new DisDescriptors();
    for (const number of this.numbers.filter(keeps)) table.add(this.get(number), number);
    return table;
  }

  leave(): void {
    if (--this.users === 0) this.closeAll();
  }
}
