import { createCkpm } from '../../../runtime/ckpm/loader.ts';
import { ckpmShape, ckpmStackStart } from '../../../runtime/ckpm/state.ts';
import { createMachineStorage } from '../../../runtime/machines/storage.ts';
import { prepareCommand } from '../../machines/course/command.ts';
import { declareControls } from '../../machines/declarations.ts';
import { liftImage } from '../../machines/image.ts';
import type { Machine } from '../../machines/machine.ts';
import { InputError, UsageError } from '../../support/errors.ts';
import type { Binary, Format, Program, Settings } from '../format.ts';
import { numberSetting } from '../settings.ts';
import { assemble } from './assemble.ts';
import { disassemble } from './disassemble.ts';
import { predictFrameHeights } from './frame-heights.ts';
import { describeMachine } from './lift.ts';
import { link } from './link.ts';
import { decodeObjectFile, HEADER_BYTES, hasMagic } from './object-file.ts';

const DECLARATION = declareControls('{ pc: number; sp: number; fp: number; memory: Uint8Array }');

/** In bytes. */
const MEMORY = { least: 1 << 12, usual: 1 << 22, most: 1 << 28, unit: 32 };

/** A line with a mnemonic that no other language has. */
const OWN_LINE = /^[^;\n]*\b(?:(?:push|ld|st|ret)_[bsilfd]|ldc_[ilfd]_-?[01])\b/m;

function load(binaries: readonly Binary[], settings: Settings): Program {
  const memoryBytes = numberSetting(settings.memory, '--memory', MEMORY.least, MEMORY.most) ?? MEMORY.usual;
  if (memoryBytes % MEMORY.unit !== 0) throw new UsageError(`--memory takes a multiple of ${MEMORY.unit}`);
  const image = link(binaries);
  const { bytes, codeBytes, main } = image;
  if (bytes.length >= ckpmStackStart(memoryBytes)) {
    throw new InputError('limit', `${bytes.length} bytes of code and data do not fit below the stack; raise --memory`);
  }
  const program = { memoryBytes, codeBytes, imageBytes: bytes.length, main };
  let machine: Machine | undefined;
  const describe = (): Machine => (machine ??= describeMachine(program, predictFrameHeights(image)));
  const source = { bytes, address: 0, fileOffset: HEADER_BYTES, roots: [main] };
  return {
    interpret: (fuel) => ({
      instantiate: (host) => createCkpm(createMachineStorage(ckpmShape(program), bytes, 0, fuel), program, host),
    }),
    lift: () =>
      liftImage(describe(), source, { name: 'loadCkpm', format: 'ckpm', declaration: DECLARATION, variant: program }),
    originOf: (offset) => image.originOf(offset - HEADER_BYTES),
    prepare: (request) => prepareCommand(request, describe),
  };
}

export const ckpm: Format = {
  name: 'ckpm',
  extensions: ['.cklf'],
  recognise: hasMagic,
  text: { extensions: ['.ckasm', '.asm'], allowsCodePages: true, recognise: (text) => OWN_LINE.test(text), assemble },
  linksFiles: true,
  options: [
    {
      flags: '--memory <bytes>',
      description: 'the size of memory (default: 2^20 words)',
      commands: ['compile', 'run'],
    },
  ],
  disassemble,
  checkPart: decodeObjectFile,
  load,
  describeMachine: (program) => describeMachine(program),
  fuzzer: async () => (await import('./generate.ts')).ckpmFuzzer,
};
