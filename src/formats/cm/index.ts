import { createCm } from '../../../runtime/cm/loader.ts';
import { cmShape } from '../../../runtime/cm/state.ts';
import { createMachineStorage } from '../../../runtime/machines/storage.ts';
import { prepareCommand } from '../../machines/course/command.ts';
import type { Binary, Format, Program } from '../format.ts';
import { assemble } from './assemble.ts';
import { disassemble } from './disassemble.ts';
import { readImage } from './image.ts';
import { lift } from './lift.ts';

/** A line with a mnemonic or a directive that no other language has. */
const OWN_LINE = /^\S*[ \t]+(?:[a-z]{2,5}\.[iu]\d\d?|t(?:eq|ne|lt|gt|le|ge)|\.cstring|trap[ \t]+0x8\d)(?:\s|$)/m;

function load([{ bytes }]: readonly Binary[]): Program {
  const image = readImage(bytes);
  const shape = cmShape(image.length);
  return {
    interpret: (fuel) => ({
      instantiate: (host) => createCm(createMachineStorage(shape, image, 0, fuel), image, host),
    }),
    lift: () => lift(image),
    prepare: (request) => prepareCommand(request),
  };
}

export const cm: Format = {
  name: 'cm',
  takesNoArguments: true,
  extensions: ['.exe'],
  recognise: () => false,
  text: { extensions: ['.cmasm', '.asm'], allowsCodePages: true, recognise: (text) => OWN_LINE.test(text), assemble },
  disassemble,
  load,
  fuzzer: async () => (await import('./generate.ts')).cmFuzzer,
};
