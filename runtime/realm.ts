// Every generated module has its own copy of the runtime. What the copies must agree on lives in one object per
// version of the linking convention (docs/linking.md), found through a registered symbol.

type Realm = Record<string, unknown>;

function slotOf<T>(holder: object, key: PropertyKey, create: () => T): T {
  const slots = holder as Record<PropertyKey, T>;
  slots[key] ||= create();
  return slots[key];
}

/** The realm of each version of the convention that has been loaded. */
export const realms: Record<number, Realm> = slotOf(globalThis, Symbol.for('bytelift'), Object);

export const realm: Realm = slotOf(realms, 1, Object);

/** The realm's value called `name`; whichever module asks first creates it. */
export function shared<T>(name: string, create: () => T): T {
  return slotOf(realm, name, create);
}
