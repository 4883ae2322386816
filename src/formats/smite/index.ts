import { createSmite, SMITE_OBJECT } from '../../../runtime/smite/instance.ts';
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
  dialect: async () => (await import('./dialect.ts')).smiteDialect,
});
