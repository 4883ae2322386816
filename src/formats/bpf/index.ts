import { lastAtOrBelow } from '../../support/search.ts';
import type { Binary, Format, Program, Settings } from '../format.ts';
import { interpret } from './interpret.ts';
import { lift } from './lift/index.ts';
import { link } from './link.ts';
import { isBpfElf } from './object/elf.ts';
import { readElfObject } from './object/elf-object.ts';
import { type BpfObject, readRawObject } from './object/object.ts';
import { prepareRun } from './run.ts';
import { isLittleEndian } from './settings.ts';
import { assemble } from './text/assemble.ts';
import { disassemble } from './text/disassemble.ts';

/** A line that has an instruction of ours with a register of ours. */
const TEXT_SIGN = /^[ \t]*(?:(?:mov|add)(?:32)?|lddw|ldx[bhw]|ldxdw)[ \t]+%r\d+,/m;

function readObject(bytes: Uint8Array, settings: Settings): BpfObject {
  return isBpfElf(bytes) ? readElfObject(bytes) : readRawObject(bytes, isLittleEndian(settings));
}

function load([{ bytes }]: readonly Binary[], settings: Settings): Program {
  const object = readObject(bytes, settings);
  const module = link(object, settings);
  const linePlaces = object.lines.map(({ place }) => place);
  return {
    interpret: (fuel) => interpret(module, fuel),
    lift: () => lift(module),
    originOf: (place) => object.lines[lastAtOrBelow(linePlaces, place)]?.origin,
    prepare: (request) => prepareRun(module.description, settings, request),
  };
}

const commands = ['compile', 'run'] as const;

export const bpf: Format = {
  name: 'bpf',
  extensions: ['.bpf', '.ebpf'],
  recognise: isBpfElf,
  text: {
    extensions: ['.bpfasm'],
    recognise: (text) => TEXT_SIGN.test(text),
    assemble: (text, settings) => assemble(text, isLittleEndian(settings)),
  },
  options: [
    { flags: '--mem <data>', description: 'the input: a file, or bytes in hex', commands: ['run'], value: 'bytes' },
    {
      flags: '--pcap <file>',
      description: 'run on each packet of a capture, and count the verdicts',
      commands: ['run'],
      value: 'file',
    },
    {
      flags: '--set <name=value>',
      description: 'set a global variable (repeatable)',
      commands: ['run'],
      value: 'list',
    },
    { flags: '--context <kind>', description: 'what r1 points to: memory, xdp or skb (default: by section)', commands },
    {
      flags: '--map <name,property=value>',
      description: 'declare or change a map: its type, key, value and entries (repeatable)',
      commands,
      value: 'list',
    },
    { flags: '--cpus <count>', description: 'how many values a per-CPU map has for a key (default: 1)', commands },
    { flags: '--big-endian', description: 'raw instructions are big-endian', commands: [...commands, 'asm', 'disasm'] },
  ],
  disassemble: (bytes, settings) => disassemble(readObject(bytes, settings)),
  load,
  fuzzer: async () => (await import('./generate/index.ts')).bpfFuzzer,
};
