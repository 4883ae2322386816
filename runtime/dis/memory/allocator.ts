// Hands out blocks of linear memory. A page holds blocks of one size, and a large block is a run of pages, so that a
// block's size follows from its address and the whole heap can be walked.

import { createMemory, growMemory, PAGE_SIZE } from '../../memory.ts';
import type { MemoryRecord } from '../../records.ts';
import { trap } from '../../traps.ts';
import { DIS_HEADER_SIZE } from './layout.ts';

const PAGE_SHIFT = 13;
const PAGE_BYTES = 1 << PAGE_SHIFT;
const LARGEST_SMALL_BLOCK = PAGE_BYTES / 2;
const INITIAL_BYTES = 2 * PAGE_SIZE;

/** No cycles are looked for until this many pages are in use. */
const FIRST_COLLECTION_PAGES = 2048;

/** What a page is, unless it is the number of a size class. */
const FREE_PAGE = 0;
const RUN_START = 254;
const RUN_REST = 255;

/** Steps of eight bytes at first, then of about a fifth. Class 0 is not used. */
function listBlockSizes(): number[] {
  const sizes = [0];
  for (let size = 16; size < LARGEST_SMALL_BLOCK; size += Math.max(8, (size / 5) & ~7)) sizes.push(size);
  return [...sizes, LARGEST_SMALL_BLOCK];
}

const BLOCK_SIZES = listBlockSizes();

const CLASS_OF_EIGHTS = Uint8Array.from({ length: LARGEST_SMALL_BLOCK / 8 + 1 }, (_, eights) =>
  BLOCK_SIZES.findIndex((size) => size >= 8 * eights),
);

export abstract class DisAllocator {
  readonly memory: MemoryRecord = createMemory(INITIAL_BYTES / PAGE_SIZE);
  /** Any allocation may replace these three. */
  view: DataView = this.memory.view;
  bytes: Uint8Array = this.memory.bytes;
  words: Int32Array = new Int32Array(this.bytes.buffer);
  /** For each size class, the first free object. Its first word leads to the next, and 0 ends the list. */
  private readonly freeLists = new Int32Array(BLOCK_SIZES.length);
  private pageKinds = new Uint8Array(INITIAL_BYTES / PAGE_BYTES);
  private searchStart = 1;
  private usedPages = 0;
  private collectionPages = FIRST_COLLECTION_PAGES;

  constructor() {
    // No object has a small address.
    this.pageKinds[0] = RUN_REST;
  }

  /** Frees the objects that only cycles keep alive. */
  protected abstract collectCycles(): void;

  /** An object with one reference. Its contents must be made valid before anything else is allocated. */
  allocate(size: number, type: number): number {
    const blockSize = size + DIS_HEADER_SIZE;
    const object = blockSize <= LARGEST_SMALL_BLOCK ? this.takeSmall(blockSize) : this.takeLarge(blockSize);
    const { words } = this;
    words[(object >> 2) - 2] = 1;
    words[(object >> 2) - 1] = type;
    return object;
  }

  /** Takes an object back, without regard to what it points to. */
  discard(object: number): void {
    const { words, freeLists } = this;
    const kind = this.pageKinds[object >> PAGE_SHIFT];
    words[(object >> 2) - 1] = 0;
    if (kind === RUN_START) {
      this.freeRun(object >> PAGE_SHIFT);
    } else {
      words[object >> 2] = freeLists[kind];
      freeLists[kind] = object;
    }
  }

  /** How many bytes an object has room for, which may be more than were asked for. */
  roomIn(object: number): number {
    const page = object >> PAGE_SHIFT;
    const kind = this.pageKinds[page];
    return (kind === RUN_START ? this.runLength(page) * PAGE_BYTES : BLOCK_SIZES[kind]) - DIS_HEADER_SIZE;
  }

  /** `visit` may discard the object. */
  forEachObject(visit: (object: number) => void): void {
    for (const [page, kind] of this.pageKinds.entries()) {
      if (kind === FREE_PAGE || kind === RUN_REST) continue;
      const size = kind === RUN_START ? PAGE_BYTES : BLOCK_SIZES[kind];
      for (let block = page * PAGE_BYTES; block + size <= (page + 1) * PAGE_BYTES; block += size) {
        if (this.words[(block >> 2) + 1] !== 0) visit(block + DIS_HEADER_SIZE);
      }
    }
  }

  private takeSmall(blockSize: number): number {
    const sizeClass = CLASS_OF_EIGHTS[(blockSize + 7) >> 3];
    const object = this.freeLists[sizeClass] || this.refill(sizeClass);
    this.freeLists[sizeClass] = this.words[object >> 2];
    return object;
  }

  private refill(sizeClass: number): number {
    this.collectIfDue(1);
    if (this.freeLists[sizeClass] === 0) {
      const page = this.takePages(1, sizeClass);
      this.words.fill(0, (page * PAGE_BYTES) >> 2, ((page + 1) * PAGE_BYTES) / 4);
      this.listFreeBlocks(page);
    }
    return this.freeLists[sizeClass];
  }

  /** Returns whether the page has no other blocks. */
  private listFreeBlocks(page: number): boolean {
    const { words, freeLists } = this;
    const sizeClass = this.pageKinds[page];
    const size = BLOCK_SIZES[sizeClass];
    const first = page * PAGE_BYTES + DIS_HEADER_SIZE;
    let isEmpty = true;
    for (let object = first + (Math.floor(PAGE_BYTES / size) - 1) * size; object >= first; object -= size) {
      if (words[(object >> 2) - 1] === 0) {
        words[object >> 2] = freeLists[sizeClass];
        freeLists[sizeClass] = object;
      } else {
        isEmpty = false;
      }
    }
    return isEmpty;
  }

  private takeLarge(blockSize: number): number {
    const count = Math.ceil(blockSize / PAGE_BYTES);
    this.collectIfDue(count);
    return (this.takePages(count, RUN_START) << PAGE_SHIFT) + DIS_HEADER_SIZE;
  }

  private runLength(page: number): number {
    let length = 1;
    while (this.pageKinds[page + length] === RUN_REST) length++;
    return length;
  }

  private freeRun(page: number): void {
    const length = this.runLength(page);
    this.pageKinds.fill(FREE_PAGE, page, page + length);
    this.usedPages -= length;
    this.searchStart = Math.min(this.searchStart, page);
  }

  /** Waiting for the heap to double keeps the cost in proportion to what is allocated. */
  private collectIfDue(wantedPages: number): void {
    if (this.usedPages + wantedPages <= this.collectionPages) return;
    this.collectCycles();
    this.freeLists.fill(0);
    for (let page = this.pageKinds.length - 1; page > 0; page--) {
      const kind = this.pageKinds[page];
      if (kind === FREE_PAGE || kind >= RUN_START) continue;
      const others = this.freeLists[kind];
      if (!this.listFreeBlocks(page)) continue;
      this.freeLists[kind] = others;
      this.freeRun(page);
    }
    this.collectionPages = Math.max(FIRST_COLLECTION_PAGES, 2 * (this.usedPages + wantedPages));
  }

  private findPages(count: number, start: number): number {
    for (let page = start, length = 0; page < this.pageKinds.length; page++) {
      length = this.pageKinds[page] === FREE_PAGE ? length + 1 : 0;
      if (length === count) return page - count + 1;
    }
    return 0;
  }

  private takePages(count: number, kind: number): number {
    const page = this.findPages(count, this.searchStart) || this.findPages(count, 1) || this.grow(count);
    this.pageKinds.fill(RUN_REST, page, page + count);
    this.pageKinds[page] = kind;
    this.searchStart = page + count;
    this.usedPages += count;
    return page;
  }

  /** Returns the first of `count` free pages. */
  private grow(count: number): number {
    const { memory } = this;
    const growBy = (bytes: number): boolean => growMemory(memory, Math.ceil(bytes / PAGE_SIZE)) >= 0;
    if (!growBy(count * PAGE_BYTES + this.bytes.length / 4) && !growBy(count * PAGE_BYTES)) trap('out of memory');
    this.view = memory.view;
    this.bytes = memory.bytes;
    this.words = new Int32Array(memory.bytes.buffer, 0, memory.bytes.length / 4);
    const oldKinds = this.pageKinds;
    this.pageKinds = new Uint8Array(memory.bytes.length / PAGE_BYTES);
    this.pageKinds.set(oldKinds);
    return this.findPages(count, 1);
  }
}
