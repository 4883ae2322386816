// First fit, with a list of free blocks and one of used blocks. Both are kept where the guest cannot damage them.

const CKPM_ALIGNMENT = 8;

interface FreeBlock {
  start: number;
  end: number;
}

export function alignForCkpm(address: number): number {
  return Math.ceil(address / CKPM_ALIGNMENT) * CKPM_ALIGNMENT;
}

export class CkpmHeap {
  /** In order of address, with no two touching. */
  private readonly free: FreeBlock[];
  private readonly usedEnds = new Map<number, number>();

  constructor(start: number, end: number) {
    this.free = [{ start, end }];
  }

  /** Gives 0 if there is no room. */
  allocate(size: number): number {
    const length = alignForCkpm(Math.max(size, 1));
    const index = size < 0 ? -1 : this.free.findIndex(({ start, end }) => end - start >= length);
    if (index < 0) return 0;
    const block = this.free[index];
    const { start } = block;
    block.start += length;
    this.usedEnds.set(start, block.start);
    if (block.start === block.end) this.free.splice(index, 1);
    return start;
  }

  /** Gives false if no block starts at the address. */
  release(start: number): boolean {
    const { free } = this;
    const end = this.usedEnds.get(start);
    if (end === undefined) return false;
    this.usedEnds.delete(start);
    const after = this.firstFreeAfter(start);
    const joinsBefore = free[after - 1]?.end === start;
    const joinsAfter = free[after]?.start === end;
    const joined = { start: joinsBefore ? free[after - 1].start : start, end: joinsAfter ? free[after].end : end };
    free.splice(after - Number(joinsBefore), Number(joinsBefore) + Number(joinsAfter), joined);
    return true;
  }

  private firstFreeAfter(address: number): number {
    let [low, high] = [0, this.free.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.free[middle].start < address) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
