// How the command line runs a program: once on some bytes, or on each packet of a capture.

import type { BpfDescription, BpfProgramDescription } from '../../../runtime/bpf/description.ts';
import type { BpfExports, BpfProgram } from '../../../runtime/bpf/host/api.ts';
import { bpfVerdictOf } from '../../../runtime/bpf/host/programs.ts';
import { encodeBpfValue } from '../../../runtime/bpf/host/values.ts';
import { RuntimeError } from '../../../runtime/errors.ts';
import { writeText } from '../../../runtime/system/streams.ts';
import { parseInteger } from '../../support/assembly/literals.ts';
import { UsageError } from '../../support/errors.ts';
import type { Executable, Launch, RunRequest, Settings } from '../format.ts';
import { readCapture } from './pcap.ts';

function chooseProgram({ programs }: BpfDescription, wanted: string | undefined): BpfProgramDescription {
  const named = programs.filter(({ name }) => name === wanted);
  const matches =
    named.length > 0 ? named : programs.filter(({ section }) => wanted === undefined || section === wanted);
  if (matches.length === 1) return matches[0];
  const names = programs.map(({ name }) => JSON.stringify(name)).join(', ');
  const problem =
    matches.length === 0 ? `there is no program "${wanted}"` : 'there are several programs, so name one with --invoke';
  throw new UsageError(`${problem}; the object has ${names}`);
}

/** Each setting is `NAME=VALUE`, with an integer or with text. */
function readGlobals({ globals, littleEndian }: BpfDescription, { set = [] }: Settings): Record<string, Uint8Array> {
  const entries = [set].flat().map((setting): [string, Uint8Array] => {
    const [name, ...rest] = String(setting).split('=');
    const text = rest.join('=');
    const shape = globals.find((variable) => variable.name === name)?.shape;
    if (shape === undefined) throw new UsageError(`there is no global variable "${name}"`);
    try {
      return [
        name,
        encodeBpfValue(shape, (shape.kind === 'integer' ? parseInteger(text) : text) ?? text, littleEndian, name),
      ];
    } catch (error) {
      throw new UsageError((error as Error).message);
    }
  });
  return Object.fromEntries(entries);
}

function countVerdicts(
  program: BpfProgram,
  description: BpfProgramDescription,
  packets: readonly Uint8Array[],
): string {
  const counts = new Map<number, number>();
  for (const [index, packet] of packets.entries()) {
    try {
      const result = program.call(packet);
      counts.set(result, (counts.get(result) ?? 0) + 1);
    } catch (error) {
      if (error instanceof RuntimeError) error.message = `packet ${index + 1}: ${error.message}`;
      throw error;
    }
  }
  return [...counts]
    .sort(([first], [second]) => first - second)
    .map(([result, count]) => `${bpfVerdictOf(description, result) ?? `0x${(result >>> 0).toString(16)}`} ${count}\n`)
    .join('');
}

export function prepareRun(
  description: BpfDescription,
  settings: Settings,
  { system, invoke }: RunRequest,
): (executable: Executable) => Launch {
  if (system.args.length > 1) throw new UsageError('an eBPF program takes no arguments; give it --mem or --pcap');
  const { mem, pcap } = settings as Record<string, Uint8Array | undefined>;
  if (mem !== undefined && pcap !== undefined) throw new UsageError('give --mem or --pcap, but not both');
  const chosen = chooseProgram(description, invoke);
  const globals = readGlobals(description, settings);
  const packets = pcap && readCapture(pcap);
  return (executable) => {
    const program = (executable.instantiate({ ...system, globals }).exports as BpfExports).programs[chosen.name];
    return () => {
      writeText(
        system.stdout,
        packets ? countVerdicts(program, chosen, packets) : `0x${program.run(mem).r0.toString(16)}\n`,
      );
      return 0;
    };
  };
}
