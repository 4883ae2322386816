// The tables of a dex file that is being written. An entry gets its index when it is first named.

import {
  descriptorOf,
  type FieldRef,
  type MethodHandle,
  type MethodRef,
  type Prototype,
  spellField,
  spellMethod,
} from '../model.ts';

export class Pool<Entry> {
  readonly entries: Entry[] = [];
  private readonly indices = new Map<string, number>();
  private readonly keyOf: (entry: Entry) => string;

  constructor(keyOf: (entry: Entry) => string) {
    this.keyOf = keyOf;
  }

  indexOf(entry: Entry): number {
    const key = this.keyOf(entry);
    if (!this.indices.has(key)) this.indices.set(key, this.entries.push(entry) - 1);
    return this.indices.get(key) as number;
  }
}

export class Pools {
  readonly string = new Pool<string>(String);
  readonly type = new Pool<string>(String);
  readonly prototype = new Pool<Prototype>(descriptorOf);
  readonly field = new Pool<FieldRef>(spellField);
  readonly method = new Pool<MethodRef>(spellMethod);
  readonly handle = new Pool<MethodHandle>((handle) => JSON.stringify(handle));
}
