// The structures that packet programs get in r1.

import { type BpfRegion, bpfRegion } from './address-space.ts';
import { BPF_SKB_CONTEXT, BPF_XDP_CONTEXT } from './layout.ts';

export interface BpfPacketContext {
  readonly region: BpfRegion;
  /** The offsets of the packet's bounds. Programs cannot write these, so compiled code may trust them. */
  readonly data: number;
  readonly dataEnd: number;
  readonly dataMeta: number;
  /** The offsets of the fields that the host may set and read: those of 32 bits, and those of 64. */
  readonly fields: Readonly<Record<string, number>>;
  readonly wideFields: Readonly<Record<string, number>>;
  /** The names of the results, by number. */
  readonly verdicts: Readonly<Record<number, string>>;
}

export const BPF_PACKET_CONTEXTS: Readonly<Record<'xdp' | 'skb', BpfPacketContext>> = {
  xdp: {
    region: bpfRegion('xdp_md', BPF_XDP_CONTEXT, 24, false),
    data: 0,
    dataEnd: 4,
    dataMeta: 8,
    fields: { ingress_ifindex: 12, rx_queue_index: 16, egress_ifindex: 20 },
    wideFields: {},
    verdicts: ['XDP_ABORTED', 'XDP_DROP', 'XDP_PASS', 'XDP_TX', 'XDP_REDIRECT'],
  },
  skb: {
    region: { ...bpfRegion('__sk_buff', BPF_SKB_CONTEXT, 192), readOnlyFrom: 76, readOnlyTo: 152 },
    data: 76,
    dataEnd: 80,
    dataMeta: 140,
    fields: {
      len: 0,
      pkt_type: 4,
      mark: 8,
      queue_mapping: 12,
      protocol: 16,
      vlan_present: 20,
      vlan_tci: 24,
      vlan_proto: 28,
      priority: 32,
      ingress_ifindex: 36,
      ifindex: 40,
      tc_index: 44,
      cb0: 48,
      cb1: 52,
      cb2: 56,
      cb3: 60,
      cb4: 64,
      hash: 68,
      tc_classid: 72,
      napi_id: 84,
      family: 88,
      remote_ip4: 92,
      local_ip4: 96,
      remote_port: 132,
      local_port: 136,
      wire_len: 160,
      gso_segs: 164,
      gso_size: 176,
    },
    wideFields: { tstamp: 152, hwtstamp: 184 },
    verdicts: {
      '-1': 'TC_ACT_UNSPEC',
      0: 'TC_ACT_OK',
      1: 'TC_ACT_RECLASSIFY',
      2: 'TC_ACT_SHOT',
      3: 'TC_ACT_PIPE',
      4: 'TC_ACT_STOLEN',
      5: 'TC_ACT_QUEUED',
      6: 'TC_ACT_REPEAT',
      7: 'TC_ACT_REDIRECT',
      8: 'TC_ACT_TRAP',
    } as Record<number, string>,
  },
};
