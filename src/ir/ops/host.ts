// Ops on the host's own objects and on the runtime. Formats with a heap use them directly, and the JavaScript back end
// lowers tables, structs and arrays to them. None checks anything: the code before it must have. A value that they
// hold, take or return is one lane: an i32, a float or a reference.

import { ALLOCATES, ANYTHING, type Effects, READS_HEAP, WRITES_HEAP } from '../effects.ts';
import type { Signature } from '../types.ts';
import { defineOp } from './op.ts';

/** A function exported from `runtime/`. It follows the raw calling convention of docs/linking.md. */
export interface RuntimeFunction extends Signature {
  readonly name: string;
  readonly effects: Effects;
}

/** A function that an object holds or inherits, and that takes the object as the host's `this`. */
export interface MethodCall extends Signature {
  readonly name: string;
}

/**
 * Parts of an instance that code can name, as the `data` of a `handle`. The two kinds of view stand for whichever view
 * a memory has at the time of an access, and say whether the access is expected to be aligned. `accessors`
 * are the runtime's functions that load and store.
 */
export type HandleKind =
  | 'memory'
  | 'view'
  | 'alignedView'
  | 'accessors'
  | 'table'
  | 'tag'
  | 'type'
  | 'code'
  | 'dataSegments'
  | 'elementSegments';

const floating = defineOp({ role: 'floating' });

export const HOST_OPS = {
  /** {text} */
  'host.string': floating,
  /** {name} A value exported from `runtime/`. */
  'host.runtime': floating,
  /** [index] {HandleKind} The record of a memory, table or tag, a type, a function's code, or a list of segments. */
  handle: floating,

  /** {RuntimeFunction} arguments… */
  'call.runtime': defineOp({ effects: ANYTHING }),
  /** {Signature} code, arguments… */
  'call.code': defineOp({ effects: ANYTHING }),
  /** {MethodCall} object, arguments… */
  'call.method': defineOp({ effects: ANYTHING }),
  /** [1 to throw what it returns] {RuntimeFunction} condition, arguments…; calls it unless the condition is zero */
  'call.runtime_if': defineOp({ result: 'void', effects: ANYTHING }),

  /** {names} values… */
  'object.new': defineOp({ effects: ALLOCATES }),
  /** class or code, arguments…; the host's `new` */
  'object.construct': defineOp({ effects: ALLOCATES }),
  /** {name} object or null; whether it has the field, which must then be true and never change */
  'field.has': defineOp({ result: 'i32' }),
  /** {name} object */
  'field.get': defineOp({ effects: READS_HEAP }),
  /** {name} object, value */
  'field.set': defineOp({ result: 'void', effects: WRITES_HEAP }),
  /** values… */
  'list.new': defineOp({ effects: ALLOCATES }),
  /** list or typed array, index */
  'element.get': defineOp({ effects: READS_HEAP }),
  /** what `element.get` gave; whether the index was out of bounds */
  'element.is_absent': defineOp({ result: 'i32' }),
  /** list or typed array, index, value */
  'element.set': defineOp({ result: 'void', effects: WRITES_HEAP }),
};
