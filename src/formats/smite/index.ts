import { createSmite, SMITE_OBJECT } from '../../../runtime/smite/instance.ts';
import { SMITE_INVALID_HANDLER, SMITE_INVALID_STACK } from '../../../runtime/smite/processor.ts';
import { smiteShape } from '../../../runtime/smite/shape.ts';
import { packedFormat } from '../../machines/packed/format.ts';
import type { Format } from '../format.ts';
import { SMITE_INSTRUCTIONS } from './instructions.ts';

export const smite: Format = packedFormat({
  name: 'smite',
  textExtension: '.sasm',
  objectKind: SMITE_OBJECT,
  loadAddress: 0,
  instructions: SMITE_INSTRUCTIONS,
  isSigned: true,
  shape: smiteShape,
  stacks: [{ carried: 1 }, {}],
  loader: 'loadSmite',
  create: createSmite,
  furtherExports: 'nativeAddress(address: number, writable: boolean, length?: number): Uint8Array | undefined;',
  failures: {
    [SMITE_INVALID_STACK]: 'SP is out of range or unaligned',
    [SMITE_INVALID_HANDLER]: "'THROW is out of range or unaligned",
  },
  registersOfFailure: ['EP', 'SP', 'BAD', 'NOT_ADDRESS'],
  dialect: async () => (await import('./dialect.ts')).smiteDialect,
});
