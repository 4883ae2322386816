import type { CallingInterface } from '../../../runtime/machines/calling-interface.ts';
import { MIT_ERRORS } from '../../../runtime/mit/errors.ts';
import { createMit, MIT_OBJECT, type Mit } from '../../../runtime/mit/instance.ts';
import { mitShape } from '../../../runtime/mit/processor.ts';
import { packedFormat } from '../../machines/packed/format.ts';
import type { Format } from '../format.ts';
import { MIT_INSTRUCTIONS, MIT_SPECIFIED_INSTRUCTIONS } from './instructions.ts';

const ERROR_MESSAGES: Readonly<Record<number, string>> = {
  [MIT_ERRORS.opcode]: 'invalid opcode',
  [MIT_ERRORS.stackOverflow]: 'stack overflow',
  [MIT_ERRORS.stackRead]: 'invalid stack read',
  [MIT_ERRORS.memoryRead]: 'invalid memory read',
  [MIT_ERRORS.memoryWrite]: 'invalid memory write',
  [MIT_ERRORS.unaligned]: 'unaligned address',
  [MIT_ERRORS.size]: 'invalid size',
  [MIT_ERRORS.divisionByZero]: 'division by zero',
  [MIT_ERRORS.library]: 'unknown library',
  [MIT_ERRORS.function]: 'unknown library function',
};

function exitStatus(code: number, machine: CallingInterface): number {
  return code === MIT_ERRORS.halt ? (machine as Mit<number>).exitStatus() : code;
}

export const mit: Format = packedFormat({
  name: 'mit',
  textExtension: '.masm',
  objectKind: MIT_OBJECT,
  loadAddress: 0,
  instructions: MIT_INSTRUCTIONS,
  lowerCaseInstructions: MIT_SPECIFIED_INSTRUCTIONS,
  isSigned: false,
  shape: mitShape,
  stacks: [{ forgetsPopped: true, carried: 2 }],
  loader: 'loadMit',
  create: createMit,
  furtherExports: 'exitStatus(): number;',
  failures: ERROR_MESSAGES,
  registersOfFailure: ['PC', 'BAD'],
  exitStatus,
  dialect: async () => (await import('./dialect.ts')).mitDialect,
});
