// What ES2019 has built in. The runtime keeps to ES2017.

export function flatMapped<Item, Result>(
  items: readonly Item[],
  expand: (item: Item, index: number) => readonly Result[],
): Result[] {
  const results: Result[] = [];
  items.forEach((item, index) => {
    for (const result of expand(item, index)) results.push(result);
  });
  return results;
}

/** Every key becomes a property of the object's own, `__proto__` too. */
export function objectOfEntries<Value>(entries: readonly (readonly [string | number, Value])[]): Record<string, Value> {
  const object: Record<string, Value> = {};
  for (const [key, value] of entries) {
    Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
  }
  return object;
}
