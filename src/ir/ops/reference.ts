// Ops on references, the guest's heap and exceptions. They mean what the WebAssembly instructions of the same names do.

import { ALLOCATES, FAULTS, READS_HEAP, THROWS, TRAPS, WRITES_HEAP } from '../effects.ts';
import { defineOp } from './op.ts';

const test = defineOp({ result: 'i32' });
const allocate = defineOp({ effects: ALLOCATES });
const allocateArray = defineOp({ effects: ALLOCATES | READS_HEAP | TRAPS | FAULTS });
const read = defineOp({ effects: READS_HEAP | TRAPS });
const write = defineOp({ result: 'void', effects: READS_HEAP | WRITES_HEAP | TRAPS | FAULTS });

export const REFERENCE_OPS = {
  'ref.null': defineOp({ role: 'floating' }),
  /** [function] */
  'ref.func': defineOp({}),
  'ref.is_null': test,
  'ref.eq': defineOp({ result: 'i32', commutative: true }),
  /** {RefType} reference */
  'ref.test': test,
  /** Traps unless the reference has the result's type. */
  'ref.cast': defineOp({ effects: TRAPS }),
  /** Gives a reference the type that a branch has just proved it to have. */
  'ref.refine': defineOp({}),
  'ref.as_non_null': defineOp({ effects: TRAPS }),
  'any.convert_extern': defineOp({}),
  'extern.convert_any': defineOp({}),

  'ref.i31': defineOp({}),
  'i31.get_s': defineOp({ result: 'i32', effects: TRAPS }),
  'i31.get_u': defineOp({ result: 'i32', effects: TRAPS }),

  /** [type] fields… */
  'struct.new': allocate,
  /** [type, field] struct; a packed field is zero-extended */
  'struct.get': read,
  /** [type, field] struct, value */
  'struct.set': write,

  /** [type] value, length */
  'array.new': allocateArray,
  /** [type] elements… */
  'array.new_fixed': allocate,
  /** [type, segment] from, length */
  'array.new_data': allocateArray,
  'array.new_elem': allocateArray,
  /** [type] array, index; a packed element is zero-extended */
  'array.get': read,
  /** [type] array, index, value */
  'array.set': write,
  'array.len': defineOp({ result: 'i32', effects: TRAPS }),
  /** [type] array, start, value, length */
  'array.fill': write,
  /** [target type, source type] target, to, source, from, length */
  'array.copy': write,
  /** [type, segment] array, to, from, length */
  'array.init_data': write,
  'array.init_elem': write,

  /** [tag] payload…; followed by `unreachable` */
  throw: defineOp({ result: 'void', effects: THROWS }),
  /** exception; followed by `unreachable` */
  throw_ref: defineOp({ result: 'void', effects: THROWS | TRAPS }),
  /** [tag] exception */
  'exception.has_tag': test,
  /** [tag, position] exception; it must have that tag */
  'exception.payload': defineOp({}),
};
