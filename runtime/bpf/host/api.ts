// The types of `instantiate(host).exports` for eBPF: `import type { BpfExports } from 'bytelift/bpf'`.

import type { GuestSystem } from '../../system/system.ts';

export type BpfBytes = ArrayBufferView | ArrayBuffer | readonly number[];

/**
 * A C value. An integer is read as a number, or as a BigInt if it has 64 bits; an array of `char` as bytes; a struct or
 * union as an object. Bytes may be written to any type, text to an array of `char`, and members may be left out.
 */
export type BpfValue =
  number | bigint | boolean | string | Uint8Array | readonly BpfValue[] | { readonly [member: string]: BpfValue };

/** Gets the argument registers, unsigned, and gives r0. To return nothing is to return 0. */
export type BpfHelper = (...registers: bigint[]) => unknown;

export interface BpfHost extends Partial<Pick<GuestSystem, 'stderr' | 'clock' | 'fillRandom'>> {
  /** By name, by number, or as `btf:ID`. These go before the built-in ones. */
  readonly helpers?: Readonly<Record<string, BpfHelper>>;
  /** First values for global variables, constants among them. */
  readonly globals?: Readonly<Record<string, BpfValue>>;
  /** The kernel's variables, by name or by id. One that is `null` has the address 0. */
  readonly externs?: Readonly<Record<string, BpfValue | null>>;
}

/** What the helpers `get_current_*` report. */
export interface BpfTask {
  readonly pid?: number;
  readonly tgid?: number;
  readonly uid?: number;
  readonly gid?: number;
  readonly comm?: string;
}

export interface BpfRunOptions {
  /** Fields of the `xdp_md` or `__sk_buff`. */
  readonly context?: Readonly<Record<string, number | bigint>>;
  readonly cpu?: number;
  readonly task?: BpfTask;
}

export type BpfRedirect = { readonly ifindex: number } | { readonly map: string; readonly key: number };

export interface BpfOutcome {
  /** Unsigned. */
  readonly r0: bigint;
  /** The name of the result of an XDP or traffic-control program, such as `XDP_DROP`. */
  readonly verdict: string | undefined;
  /** The packet or buffer as the program left it. */
  readonly data: Uint8Array;
  /** What an XDP program put before the packet. */
  readonly metadata: Uint8Array;
  readonly context: Record<string, number | bigint>;
  readonly redirect: BpfRedirect | undefined;
}

export interface BpfProgram {
  readonly name: string;
  readonly section: string;
  /** Runs the program on a copy of `data`. */
  run(data?: BpfBytes, options?: BpfRunOptions): BpfOutcome;
  /** The fast way: gives only the low half of r0, as a signed number, and copies nothing back. */
  call(data: Uint8Array): number;
}

/** An operation that the map's type lacks throws a `TypeError`. In a map of programs or of maps, values are names. */
export interface BpfMap {
  readonly name: string;
  readonly type: string;
  readonly keySize: number;
  readonly valueSize: number;
  readonly maxEntries: number;
  get(key: BpfValue, cpu?: number): BpfValue | undefined;
  getBytes(key: BpfValue, cpu?: number): Uint8Array | undefined;
  /** Sets the value of one CPU, or of all. */
  set(key: BpfValue, value: BpfValue, cpu?: number): void;
  delete(key: BpfValue): boolean;
  entries(cpu?: number): [key: BpfValue, value: BpfValue][];
  /** For a queue or a stack. */
  push(value: BpfValue): void;
  pop(): BpfValue | undefined;
  /** Takes the records that are waiting in a ring buffer or a perf event array. */
  drain(): Uint8Array[];
}

/** The program's memory. An access that the program could not make throws a `RuntimeError`. */
export interface BpfMemory {
  read(address: bigint, size: number | bigint): Uint8Array;
  write(address: bigint, data: BpfBytes): void;
  /** Copies the bytes to a region that lasts as long as the instance, and gives its address. */
  allocate(data: BpfBytes): bigint;
}

export type BpfExports = {
  readonly programs: Readonly<Record<string, BpfProgram>>;
  readonly maps: Readonly<Record<string, BpfMap>>;
  readonly globals: Record<string, BpfValue>;
  readonly memory: BpfMemory;
};
