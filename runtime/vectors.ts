// The one vector op that is better done with a table than with scalar code.

/** Sixteen bytes to choose from, and then a zero for every index that is out of range. */
const swizzleTable: DataView = new DataView(new ArrayBuffer(256));

/** Four lanes of `i8x16.swizzle`: the bytes of the vector in four words, at the four indices in one. */
export function swizzleWord(first: number, second: number, third: number, fourth: number, indices: number): number {
  swizzleTable.setInt32(0, first, true);
  swizzleTable.setInt32(4, second, true);
  swizzleTable.setInt32(8, third, true);
  swizzleTable.setInt32(12, fourth, true);
  return (
    swizzleTable.getUint8(indices & 0xff) |
    (swizzleTable.getUint8((indices >> 8) & 0xff) << 8) |
    (swizzleTable.getUint8((indices >> 16) & 0xff) << 16) |
    (swizzleTable.getUint8(indices >>> 24) << 24)
  );
}

/** Written and never read: a store here makes the engine compute a value at that point. */
export const floatSink: Float64Array = new Float64Array(1);
