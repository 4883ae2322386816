import { createMachineStorage } from '../../../runtime/machines/storage.ts';
import { createSsm } from '../../../runtime/ssm/loader.ts';
import { SSM_SHAPE } from '../../../runtime/ssm/state.ts';
import { writeText } from '../../../runtime/system/streams.ts';
import { prepareCommand } from '../../machines/course/command.ts';
import type { Binary, Format, Program, Settings } from '../format.ts';
import { assemble } from './assemble.ts';
import { lift, SSM } from './lift.ts';
import { decodeObjectFile, HEADER_BYTES, hasMagic, listObjectFile } from './object-file.ts';

function load([{ bytes }]: readonly Binary[], settings: Settings): Program {
  const file = decodeObjectFile(bytes);
  const { text, ...rest } = file;
  const program = { ...rest, trace: settings.trace !== false };
  const image = bytes.subarray(HEADER_BYTES, HEADER_BYTES + 4 * text.length);
  return {
    interpret: (fuel) => ({
      instantiate: (host) => createSsm(createMachineStorage(SSM_SHAPE, image, 0, fuel), program, host),
    }),
    lift: () => lift(text, image, program),
    prepare(request) {
      if (!settings.print) return prepareCommand(request, () => SSM);
      const listing = listObjectFile(file);
      return () => () => {
        writeText(request.system.stdout, listing);
        return 0;
      };
    },
  };
}

export const ssm: Format = {
  name: 'ssm',
  takesNoArguments: true,
  extensions: ['.bof'],
  recognise: hasMagic,
  text: {
    extensions: ['.ssm', '.asm'],
    allowsCodePages: true,
    recognise: (text) => /^[ \t]*\.text[ \t]+\w/m.test(text) && /\$[sgf]p\b|\.stack\b|\bEXIT\b/.test(text),
    assemble,
  },
  options: [
    { flags: '--no-trace', description: 'start with tracing off', commands: ['compile', 'run'] },
    { flags: '-p, --print', description: "print the course's listing, and run nothing", commands: ['run'] },
  ],
  disassemble: (bytes) => listObjectFile(decodeObjectFile(bytes)),
  load,
  describeMachine: () => SSM,
  fuzzer: async () => (await import('./generate.ts')).ssmFuzzer,
};
