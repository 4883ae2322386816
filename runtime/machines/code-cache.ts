// Which compiled code may be entered at each address, and which of it a write to memory makes out of date.

import type { MachineLayout, MachineShape } from './layout.ts';

/** Runs from an entry. Gives the address to go on at, or its complement if the interpreter must take the next step. */
export type RegionCode = (address: number) => number;

/** A piece of compiled code that goes out of date as a whole. */
export interface CodeUnit {
  readonly entries: readonly number[];
  /** The start and end of each run of bytes that it was made from. */
  readonly sources: readonly number[];
  /** The units of the same region that it jumps to directly, by position. It goes out of date with any of them. */
  readonly jumps: readonly number[];
}

interface Installed {
  readonly code: RegionCode;
  readonly entries: readonly number[];
  readonly jumpedFrom: Installed[];
  /** The address of the byte that tells its region's dispatcher to pass it over. */
  readonly staleFlag: number | undefined;
  isStale: boolean;
}

export class CodeCache {
  /** By cell. Whoever writes to a cell whose byte is set must call `noteWrite`. */
  readonly watched: Uint8Array;
  /** Goes up whenever more cells are watched. */
  version = 0;
  onStaleEntry: ((address: number) => void) | undefined = undefined;
  private readonly bytes: Uint8Array;
  private readonly shift: number;
  /** By cell, a position in `installed`. */
  private readonly owners: Int32Array;
  private readonly installed: (Installed | undefined)[] = [undefined];
  private readonly madeFrom = new Map<number, Installed[]>();

  constructor(buffer: ArrayBufferLike, shape: MachineShape, layout: MachineLayout) {
    this.bytes = new Uint8Array(buffer);
    this.shift = shape.cellShift;
    this.watched = this.bytes.subarray(layout.watched, layout.stale);
    this.owners = new Int32Array(((shape.codeBytes ?? shape.memoryBytes) >>> this.shift) + 1);
  }

  codeAt(address: number): RegionCode | undefined {
    const owner = this.owners[address >>> this.shift];
    return owner > 0 ? this.installed[owner]?.code : undefined;
  }

  /** Takes over the entries of any earlier code. `staleFlags` is the address of the first unit's flag. */
  install(code: RegionCode, units: readonly CodeUnit[], staleFlags?: number): void {
    const added = units.map(({ entries, sources }, index) => {
      const staleFlag = staleFlags === undefined ? undefined : staleFlags + index;
      const unit: Installed = { code, entries, jumpedFrom: [], staleFlag, isStale: false };
      const owner = this.installed.push(unit) - 1;
      for (const address of entries) this.owners[address >>> this.shift] = owner;
      for (let i = 0; i < sources.length; i += 2) this.watch(sources[i], sources[i + 1], unit);
      return unit;
    });
    for (const [index, { jumps }] of units.entries()) {
      for (const target of jumps) added[target].jumpedFrom.push(added[index]);
    }
    this.version++;
  }

  noteWrite(address: number, length: number): void {
    for (let cell = address >>> this.shift; cell << this.shift < address + length; cell++) {
      if (this.watched[cell] === 0) continue;
      this.watched[cell] = 0;
      this.discard(this.madeFrom.get(cell) ?? []);
      this.madeFrom.delete(cell);
    }
  }

  private watch(start: number, end: number, unit: Installed): void {
    for (let cell = start >>> this.shift; cell << this.shift < end; cell++) {
      this.watched[cell] = 1;
      const others = this.madeFrom.get(cell) ?? [];
      this.madeFrom.set(cell, [...others.filter(({ isStale }) => !isStale), unit]);
    }
  }

  private discard(pending: Installed[]): void {
    for (let unit = pending.pop(); unit !== undefined; unit = pending.pop()) {
      if (unit.isStale) continue;
      unit.isStale = true;
      if (unit.staleFlag !== undefined) this.bytes[unit.staleFlag] = 1;
      for (const address of unit.entries) {
        const owner = this.owners[address >>> this.shift];
        if (this.installed[owner] !== unit) continue;
        this.owners[address >>> this.shift] = 0;
        this.onStaleEntry?.(address);
      }
      for (const source of unit.jumpedFrom) pending.push(source);
    }
  }
}
