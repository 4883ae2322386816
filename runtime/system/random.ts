/** A Weyl sequence through an integer hash. Gives fractions from 0 up to 1. */
export function seededRandom(seed: number): () => number {
  const hash = (value: number): number => {
    const first = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
    const second = Math.imul(first ^ (first >>> 15), 0x735a2d97);
    return second ^ (second >>> 15);
  };
  let state = hash(seed);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    return (hash(state) >>> 0) / 2 ** 32;
  };
}
