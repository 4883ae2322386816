import { createMachineStorage } from '../../../runtime/machines/storage.ts';
import { createStack } from '../../../runtime/stack/loader.ts';
import { stackShape } from '../../../runtime/stack/state.ts';
import { InputError } from '../../support/errors.ts';
import type { Binary, Format, Program, Settings } from '../format.ts';
import { assemble, MAX_PROGRAM_BYTES } from './assemble.ts';
import { disassemble } from './disassemble.ts';
import { lift } from './lift.ts';
import { prepareRun } from './run.ts';

function load([{ bytes }]: readonly Binary[], settings: Settings): Program {
  if (bytes.length > MAX_PROGRAM_BYTES) {
    throw new InputError('limit', `a program has at most ${MAX_PROGRAM_BYTES} bytes`, { offset: MAX_PROGRAM_BYTES });
  }
  const shape = stackShape(bytes.length);
  return {
    interpret: (fuel) => ({
      instantiate: (host) => createStack(createMachineStorage(shape, bytes, 0, fuel), bytes, host),
    }),
    lift: () => lift(bytes),
    prepare: (request) => prepareRun(request, settings),
  };
}

export const stack: Format = {
  name: 'stack',
  takesNoArguments: true,
  extensions: ['.stk'],
  recognise: () => false,
  text: {
    extensions: ['.stack'],
    allowsCodePages: true,
    recognise: (text) => /\w\s+(?:cjmp|ntuck|ndup|beep)(?:\s|$)/i.test(text),
    assemble,
  },
  options: [
    { flags: '--real-time', description: 'let waiting take real time', commands: ['run'] },
    { flags: '--seed <n>', description: 'the seed of the random numbers', commands: ['run'] },
    { flags: '--restarts <n>', description: 'how often SLEEP may start the program again', commands: ['run'] },
  ],
  disassemble,
  load,
  fuzzer: async () => (await import('./generate.ts')).stackFuzzer,
};
