// Programs as the host sees them.

import { BPF_PACKET_CONTEXTS, type BpfPacketContext } from '../contexts.ts';
import type { BpfProgramDescription } from '../description.ts';
import { BPF_LINK_HEADER_SIZE } from '../input.ts';
import type { BpfMachine } from '../machine.ts';
import { BpfRingBuffer } from '../maps/records.ts';
import type { BpfOutcome, BpfProgram, BpfRunOptions, BpfTask } from './api.ts';
import { checkBpfCpu } from './maps.ts';
import { encodeBpfValue, requireBpfBytes } from './values.ts';

/** Other programs that get a `__sk_buff` mean other things by their results. */
const TRAFFIC_CONTROL_SECTION = /^\??(?:tc|classifier|action)/;

/** At these hooks a packet starts with its IP header. */
const NETWORK_LAYER_SECTION = /^\??(?:cgroup[_/]skb|lwt_)/;

export function bpfVerdictOf({ context, section }: BpfProgramDescription, result: number): string | undefined {
  const hasVerdicts = context === 'xdp' || (context === 'skb' && TRAFFIC_CONTROL_SECTION.test(section));
  return hasVerdicts ? BPF_PACKET_CONTEXTS[context].verdicts[result] : undefined;
}

function fieldsOf(context: BpfPacketContext | undefined): Map<string, { address: number; size: number }> {
  if (context === undefined) return new Map();
  const place = (offsets: BpfPacketContext['fields'], size: number) =>
    Object.entries(offsets).map(([name, offset]) => [name, { address: context.region.start + offset, size }] as const);
  return new Map([...place(context.fields, 4), ...place(context.wideFields, 8)]);
}

export function exposeBpfProgram(machine: BpfMachine, program: BpfProgramDescription): BpfProgram {
  const { space, input } = machine;
  const entry = machine.engine.entry(program.function);
  const kind = program.context === 'memory' ? undefined : BPF_PACKET_CONTEXTS[program.context];
  const fields = fieldsOf(kind);
  const linkHeaderSize = NETWORK_LAYER_SECTION.test(program.section) ? 0 : BPF_LINK_HEADER_SIZE;
  const prepare = (data: unknown, cpu: number, task: BpfTask | undefined): void => {
    machine.prepare(cpu, task);
    input.load(data instanceof Uint8Array ? data : requireBpfBytes(data, 'the input'), kind, linkHeaderSize);
  };
  const rings = machine.maps.filter((map) => map instanceof BpfRingBuffer);
  const execute = (): number => {
    for (let index = 0; index < rings.length; index++) rings[index].discardReserved();
    machine.run(program, entry);
    return machine.low(0);
  };
  const readContext = (): BpfOutcome['context'] => {
    const values: BpfOutcome['context'] = {};
    for (const [name, { address, size }] of fields) {
      values[name] = size === 4 ? space.word(address) >>> 0 : space.view.getBigUint64(address, space.littleEndian);
    }
    return values;
  };
  return {
    name: program.name,
    section: program.section,
    call(data: Uint8Array): number {
      prepare(data, 0, undefined);
      return execute();
    },
    run(data: unknown = [], { context = {}, cpu = 0, task }: BpfRunOptions = {}): BpfOutcome {
      prepare(data, checkBpfCpu(machine, cpu), task);
      for (const [name, value] of Object.entries(context)) {
        const field = fields.get(name);
        if (field === undefined) throw new TypeError(`the context of ${program.name} has no field ${name} to set`);
        const shape = { kind: 'integer', size: field.size, signed: false } as const;
        space.bytes.set(encodeBpfValue(shape, value, space.littleEndian, name), field.address);
      }
      const verdict = bpfVerdictOf(program, execute());
      return {
        r0: machine.register(0),
        verdict,
        data: space.read(input.start, input.length),
        metadata: space.read(input.region.start, input.metadataLength),
        context: readContext(),
        redirect: machine.redirect,
      };
    },
  };
}
