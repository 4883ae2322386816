// All that the runtime knows of a program besides its code. It is JSON, since a compiled module carries it.

/** How the host sees some bytes: a C type, as far as BTF tells it. */
export type BpfShape =
  | { readonly kind: 'integer'; readonly size: number; readonly signed: boolean }
  | { readonly kind: 'bytes'; readonly size: number }
  | { readonly kind: 'array'; readonly size: number; readonly element: BpfShape; readonly count: number }
  | { readonly kind: 'record'; readonly size: number; readonly members: readonly BpfMember[] };

export type BpfMember = {
  readonly name: string;
  readonly bitOffset: number;
  /** Zero unless it is a bit field. */
  readonly bitWidth: number;
  readonly shape: BpfShape;
};

/** What r1 points to when a program starts: the input itself, an `xdp_md` or a `__sk_buff`. */
export type BpfContextKind = 'memory' | 'xdp' | 'skb';

/** Linux's map types, grouped by how they are implemented. An `opaque` map can be named but not used. */
export type BpfMapKind =
  'array' | 'hash' | 'lru' | 'lpm' | 'targets' | 'programs' | 'maps' | 'queue' | 'ring' | 'perf' | 'opaque';

/**
 * Where a map's entries are. In a hash table an entry is a link to the next of its bucket, the key and the value.
 * A per-CPU map has `planes` copies of the whole run of entries, of which only the first has links and keys.
 */
export type BpfMapLayout = {
  readonly entries: number;
  readonly stride: number;
  readonly valueOffset: number;
  readonly planes: number;
  readonly buckets: number;
  readonly bucketBits: number;
  /** Room for two keys: one from the host, and one for the map's own use. */
  readonly scratch: number;
};

export type BpfMapDescription = BpfMapLayout & {
  readonly name: string;
  /** Linux's name for the type, in lower case. */
  readonly type: string;
  readonly kind: BpfMapKind;
  readonly key: BpfShape;
  readonly value: BpfShape;
  readonly maxEntries: number;
  /** The programs or maps that it starts with. */
  readonly initial: readonly (readonly [index: number, name: string])[];
};

export type BpfSectionDescription = {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly writable: boolean;
  /** In hex. The rest is zero. */
  readonly content: string;
};

/** Memory that a helper reaches through an argument. Its size is another argument, or fixed by the map in r1. */
export type BpfBuffer = {
  readonly pointer: number;
  readonly size: number | 'key' | 'value';
  readonly written: boolean;
};

export type BpfSignature = { readonly arity: number; readonly buffers: readonly BpfBuffer[] };

export type BpfHelperDescription = {
  readonly name: string;
  /** Null for a function that is called by name or by BTF id. */
  readonly number: number | null;
  /** If there is one, the helper reaches no other part of the stack, whoever supplies it. */
  readonly signature: BpfSignature | null;
};

export type BpfFunctionDescription = {
  readonly name: string;
  /** The file offset of its first instruction, and that instruction's number within its section. */
  readonly place: number;
  readonly slot: number;
  /** Whether its address is taken. */
  readonly isCallback: boolean;
};

export type BpfProgramDescription = {
  readonly name: string;
  readonly section: string;
  readonly context: BpfContextKind;
  readonly function: number;
};

export type BpfDescription = {
  readonly littleEndian: boolean;
  readonly cpus: number;
  /** Where the addresses that are fixed at compile time end. */
  readonly heap: number;
  /** In order of `place`. */
  readonly functions: readonly BpfFunctionDescription[];
  /** In order of place. Each holds until the next, or the end of its function. */
  readonly lines: readonly (readonly [place: number, fileAndLine: string])[];
  readonly programs: readonly BpfProgramDescription[];
  readonly sections: readonly BpfSectionDescription[];
  readonly globals: readonly { readonly name: string; readonly address: number; readonly shape: BpfShape }[];
  readonly maps: readonly BpfMapDescription[];
  readonly helpers: readonly BpfHelperDescription[];
  readonly externs: readonly { readonly name: string; readonly shape: BpfShape }[];
};
