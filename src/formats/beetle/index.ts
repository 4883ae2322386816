import { BEETLE_OBJECT, beetleShape, createBeetle } from '../../../runtime/beetle/instance.ts';
import {
  BEETLE_INVALID_HANDLER,
  BEETLE_INVALID_STACK,
  BEETLE_LOAD_ADDRESS,
} from '../../../runtime/beetle/processor.ts';
import { packedFormat } from '../../machines/packed/format.ts';
import { textOfBytes } from '../../support/text.ts';
import type { Format } from '../format.ts';
import { BEETLE_INSTRUCTIONS } from './instructions.ts';

const LIBRARY_SIGNATURE = 'BEETLE\xff';

export const beetle: Format = packedFormat({
  name: 'beetle',
  textExtension: '.basm',
  objectKind: BEETLE_OBJECT,
  loadAddress: BEETLE_LOAD_ADDRESS,
  instructions: BEETLE_INSTRUCTIONS,
  isSigned: true,
  takesNoArguments: true,
  shape: beetleShape,
  stacks: [{ carried: 1 }, {}],
  loader: 'loadBeetle',
  create: createBeetle,
  refusalOf: (bytes) =>
    textOfBytes(bytes.subarray(0, LIBRARY_SIGNATURE.length)) === LIBRARY_SIGNATURE
      ? 'this is a Beetle library, which holds native machine code; only object modules can be run'
      : undefined,
  failures: {
    [BEETLE_INVALID_STACK]: 'SP is out of range or unaligned',
    [BEETLE_INVALID_HANDLER]: "'THROW is out of range or unaligned",
  },
  registersOfFailure: ['EP', 'SP', 'BAD', 'NOT_ADDRESS'],
  dialect: async () => (await import('./dialect.ts')).beetleDialect,
});
