/** The index of the last of the ascending `values` that does not exceed `limit`, or -1. */
export function lastAtOrBelow(values: ArrayLike<number>, limit: number): number {
  let low = -1;
  let high = values.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle;
    else high = middle;
  }
  return low;
}
