// Numbers in hexadecimal, with at least `width` digits and no prefix.

/** The value must not be negative. */
export function lowerHex(value: number | bigint, width: number): string {
  return value.toString(16).padStart(width, '0');
}

/** A negative number shows as its 32 bits. */
export function upperHex(value: number, width: number): string {
  return lowerHex(value >>> 0, width).toUpperCase();
}
