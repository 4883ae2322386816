// Looking at raw bytes, and spelling them.

export function startsWith(bytes: Uint8Array, prefix: readonly number[]): boolean {
  return prefix.every((byte, index) => bytes[index] === byte);
}

/** At least `width` lower-case digits, with no prefix. The value must not be negative. */
export function lowerHex(value: number | bigint, width: number): string {
  return value.toString(16).padStart(width, '0');
}
