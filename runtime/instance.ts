export interface Instance {
  exports: Record<string, unknown>;
}

/** Names are set one by one on an object with no prototype, so that `__proto__` is a name like any other. */
export function createInstance(entries: [name: string, value: unknown][]): Instance {
  const exports = Object.create(null);
  for (const [name, value] of entries) exports[name] = value;
  return { exports: Object.freeze(exports) };
}
