import { ANYTHING, TRAPS } from '../effects.ts';
import { defineOp } from './op.ts';

const floating = defineOp({ role: 'floating' });
const call = defineOp({ effects: ANYTHING });
const terminator = defineOp({ role: 'terminator', result: 'void' });

export const CONTROL_OPS = {
  /** {Constant} */
  const: floating,
  /** [position] A parameter of a block. Those of the entry block are the function's. */
  param: defineOp({ role: 'parameter' }),
  /** A variable's value on entry to a block. Only seen while a function is being built. */
  variable: floating,
  /** What was thrown. Only valid as an argument of the handler edge of a `try`. */
  caught: floating,
  /** The argument for a parameter that is never read when its block is entered by this edge. */
  unused: floating,

  /** condition, if true, if false */
  select: defineOp({}),
  /** {message} condition */
  trap_if: defineOp({ operands: ['i32'], result: 'void', effects: TRAPS }),

  /** [function] arguments… */
  call,
  /** [table, type] arguments…, index */
  call_indirect: call,
  /** [type] arguments…, reference */
  call_ref: call,
  /** [position] One result of a call that has several. */
  project: defineOp({}),

  jump: terminator,
  /** condition; takes the first edge unless it is zero */
  branch: defineOp({ ...terminator, operands: ['i32'] }),
  /** {the values for each edge but the last, which is the default} value. A computed jump is one of these. */
  switch: defineOp({ ...terminator, operands: ['i32'] }),
  /**
   * [1 to catch anything the host can throw, traps too]
   * Takes the first edge, to a block that has no other way in. If an instruction of that block throws, takes the second
   * instead. The handler thus sees only values from before the block, as dominance already says.
   */
  try: terminator,
  /** results… */
  return: terminator,
  /** Tail calls, with the immediates and operands of the calls above. */
  return_call: terminator,
  return_call_indirect: terminator,
  return_call_ref: terminator,
  /** {message} */
  trap: terminator,
  /** Control never gets here, because the block has thrown. */
  unreachable: terminator,
};
