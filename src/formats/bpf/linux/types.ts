// Linux's types of maps and of programs.

import type { BpfContextKind, BpfMapKind } from '../../../../runtime/bpf/description.ts';

export interface MapType {
  readonly name: string;
  readonly kind: BpfMapKind;
  readonly isPerCpu: boolean;
}

/** By number. */
const MAP_TYPE_NAMES = `
  unspec hash array prog_array perf_event_array percpu_hash percpu_array stack_trace cgroup_array lru_hash
  lru_percpu_hash lpm_trie array_of_maps hash_of_maps devmap sockmap cpumap xskmap sockhash cgroup_storage
  reuseport_sockarray percpu_cgroup_storage queue stack sk_storage devmap_hash struct_ops ringbuf inode_storage
  task_storage bloom_filter user_ringbuf cgrp_storage arena
`
  .trim()
  .split(/\s+/);

const KINDS: Readonly<Record<string, BpfMapKind>> = {
  hash: 'hash',
  percpu_hash: 'hash',
  devmap_hash: 'hash',
  array: 'array',
  percpu_array: 'array',
  lru_hash: 'lru',
  lru_percpu_hash: 'lru',
  lpm_trie: 'lpm',
  devmap: 'targets',
  cpumap: 'targets',
  xskmap: 'targets',
  prog_array: 'programs',
  array_of_maps: 'maps',
  hash_of_maps: 'maps',
  queue: 'queue',
  stack: 'queue',
  ringbuf: 'ring',
  perf_event_array: 'perf',
};

export const MAP_TYPES: readonly MapType[] = MAP_TYPE_NAMES.map((name) => ({
  name,
  kind: KINDS[name] ?? 'opaque',
  isPerCpu: name.includes('percpu'),
}));

export function mapTypeNumbered(number: number): MapType {
  return MAP_TYPES[number] ?? { name: `${number}`, kind: 'opaque', isPerCpu: false };
}

/** Whether a lookup gives a pointer to a value. */
export function holdsValues(kind: BpfMapKind): boolean {
  return kind === 'array' || kind === 'hash' || kind === 'lru' || kind === 'lpm' || kind === 'targets';
}

const SKB_SECTION =
  /^\??(?:(?:socket|tc|tcx|action|netkit|sk_skb|flow_dissector|cgroup_skb|cgroup\/skb)(?![a-z])|classifier|lwt_)/;

/** A program's type is told by the name of its section, as in libbpf. */
export function contextOfSection(name: string): BpfContextKind | undefined {
  if (/^\??xdp/.test(name)) return 'xdp';
  return SKB_SECTION.test(name) ? 'skb' : undefined;
}

/** For a section with a name of its own, as iproute2 allows: the struct that the program's parameter points to. */
export function contextOfStruct(name: string | undefined): BpfContextKind | undefined {
  if (name === 'xdp_md') return 'xdp';
  return name === '__sk_buff' ? 'skb' : undefined;
}
