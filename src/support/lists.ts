/** Appends to the list under `key`, which it starts if there is none. */
export function appendTo<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list === undefined) lists.set(key, [value]);
  else list.push(value);
}

/**
 * `map`, for the lists that every pass reads. V8's own gives another kind of array once its caller is optimised, and
 * each reader that meets the new kind is then compiled again: a sixth of the polyfill's start-up.
 */
export function mapList<Item, Result>(
  items: readonly Item[],
  convert: (item: Item, index: number) => Result,
): Result[] {
  const results: unknown[] = items.slice();
  for (let i = 0; i < items.length; i++) results[i] = convert(items[i], i);
  return results as Result[];
}
