// Ops on v128. They mean what the WebAssembly instructions of the same names do.

import { pureOp } from './op.ts';

export const VECTOR_OPS = {
  /** A vector from its four 32-bit lanes. */
  'i32x4.pack': pureOp(['i32', 'i32', 'i32', 'i32'], 'v128'),
  /** [lane] */
  'i32x4.extract_lane': pureOp(['v128'], 'i32'),
};
