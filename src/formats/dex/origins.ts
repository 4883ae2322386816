// Leads from the place of an IR instruction to the line of Java that it came from.

import type { Origin } from '../../support/origin.ts';
import type { DexFile } from './decode/file.ts';
import { linesOf } from './lines.ts';
import type { Linker } from './link/linker.ts';
import type { Method } from './model.ts';

export class Origins {
  private readonly linker: Linker;
  /** Places count through the files as if they were joined. */
  private readonly bases = new Map<Uint8Array, number>();
  private methods: Iterable<Method> = [];
  private byPlace: Map<number, Origin> | undefined;

  constructor(linker: Linker, files: readonly DexFile[]) {
    this.linker = linker;
    let base = 0;
    for (const bytes of new Set(files.map((file) => file.bytes))) {
      this.bases.set(bytes, base);
      base += bytes.length;
    }
  }

  baseOf({ owner }: Method): number {
    const entry = this.linker.loader.entries.get(owner);
    return (entry && this.bases.get(entry.file.bytes)) ?? 0;
  }

  /** The methods that have been lifted. */
  cover(methods: Iterable<Method>): void {
    this.methods = methods;
    this.byPlace = undefined;
  }

  originOf(place: number): Origin | undefined {
    this.byPlace ??= new Map([...this.methods].flatMap((method) => this.originsIn(method)));
    return this.byPlace.get(place);
  }

  private originsIn(method: Method): [number, Origin][] {
    const body = this.linker.bodyOf(method);
    const { name, sourceFile } = this.linker.ownerOf(method).definition;
    if (body.kind !== 'code' || body.offset === undefined || sourceFile === undefined) return [];
    const source = name.slice(1, name.lastIndexOf('/') + 1) + sourceFile;
    const start = this.baseOf(method) + body.offset;
    return linesOf(body).flatMap((line, index): [number, Origin][] => {
      return line > 0 ? [[start + 2 * body.instructions[index].address, { source, line, column: 0 }]] : [];
    });
  }
}
