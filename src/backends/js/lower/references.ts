// Casts, i31 and exceptions, on the representations of docs/linking.md.

import { PURE } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import { signatureAt } from '../../../ir/module.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import { EXTERNREF, type RefType, type ValueType } from '../../../ir/types.ts';
import { laneTypes } from '../lanes.ts';
import type { Expansion, Lowering } from './lowering.ts';

export function checkNotNull(out: Lowering, reference: Value, message: string): void {
  if ((reference.type as RefType).nullable) out.trapIf(out.op('ref.is_null', reference), message);
}

function hasType(out: Lowering, reference: Value, { heap, nullable }: RefType): Value {
  const matches =
    typeof heap === 'number'
      ? out.runtime('hasDefinedType', PURE, 'i32', reference, out.handle('type', heap))
      : out.runtime('hasHeapType', PURE, 'i32', reference, out.string(heap));
  return nullable ? out.op('i32.or', out.op('ref.is_null', reference), matches) : matches;
}

/** An i31 is the number itself, so moving between the two types only changes how the IR sees it. */
function i31Value(out: Lowering, reference: Value): Value {
  checkNotNull(out, reference, 'null i31 reference');
  return out.emit('ref.refine', 'i32', [reference]);
}

const payload: Expansion = (out, { args, imm: tag, imm2: position, type }) => {
  const { params } = signatureAt(out.module, out.module.tags[tag]);
  const start = params.slice(0, position).flatMap(laneTypes).length;
  const list = out.fixedField(args[0], 'lanes');
  const lanes = laneTypes(type as ValueType).map((laneType, lane) =>
    out.emitWithEffects(PURE, 'element.get', laneType, [list, out.i32(start + lane)]),
  );
  return out.join(type, lanes);
};

export const REFERENCE_EXPANSIONS: ByOp<Expansion> = {
  'ref.test': (out, { args, data }) => hasType(out, args[0], data as RefType),
  'ref.cast': (out, { args, type }) => {
    out.trapIf(out.isZero(hasType(out, args[0], type as RefType)), 'cast failure');
    return out.emit('ref.refine', type, args);
  },
  'ref.as_non_null': (out, { args, type }) => {
    checkNotNull(out, args[0], 'null reference');
    return out.emit('ref.refine', type, args);
  },
  'any.convert_extern': (out, { args, type }) => out.runtime('internalise', PURE, type as RefType, args[0]),
  'extern.convert_any': (out, { args, type }) => out.runtime('externalise', PURE, type as RefType, args[0]),

  'ref.i31': (out, { args, type }) => {
    const signed = out.op('i32.shr_s', out.op('i32.shl', args[0], out.i32(1)), out.i32(1));
    return out.emit('ref.refine', type, [signed]);
  },
  'i31.get_s': (out, { args }) => i31Value(out, args[0]),
  'i31.get_u': (out, { args }) => out.op('i32.and', i31Value(out, args[0]), out.i32(0x7fffffff)),

  throw: (out, { args, imm, effects }) => {
    const lanes = out.emit('list.new', EXTERNREF, out.flatten(args));
    const exception = out.runtime('createException', lanes.effects, EXTERNREF, out.handle('tag', imm), lanes);
    out.runtime('throwException', effects, undefined, exception);
  },
  throw_ref: (out, { args, effects }) => out.runtime('throwException', effects, undefined, args[0]),
  'exception.has_tag': (out, { args, imm }) => out.op('ref.eq', out.fixedField(args[0], 'tag'), out.handle('tag', imm)),
  'exception.payload': payload,
};
