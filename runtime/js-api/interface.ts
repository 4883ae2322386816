// What Web IDL asks of every class in the API.

import { shared } from '../realm.ts';

/** Makes the members of a prototype, a class or a namespace enumerable. */
export function enumerateMembers(holder: object): void {
  for (const key of Object.getOwnPropertyNames(holder)) {
    const isBuiltIn = typeof holder === 'function' ? /^(length|name|prototype)$/.test(key) : key === 'constructor';
    if (!isBuiltIn) Object.defineProperty(holder, key, { enumerable: true });
  }
}

/** The name is set anew, because a minifier may have changed it. */
export function describeInterface<Class extends { prototype: object }>(name: string, type: Class): Class {
  enumerateMembers(type.prototype);
  Object.defineProperty(type.prototype, Symbol.toStringTag, { value: `WebAssembly.${name}`, configurable: true });
  return Object.defineProperty(type, 'name', { value: name });
}

/** A class that is the same in every module. */
export function sharedInterface<Class extends { prototype: object }>(name: string, create: () => Class): Class {
  return shared(name, () => describeInterface(name, create()));
}
