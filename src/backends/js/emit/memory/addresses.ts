// An access's address is its int32 read as unsigned, plus the offset. A negative address is out of bounds either way,
// so the conversion is needed only where adding the offset could bring one back in.

import { MAY_WRAP } from '../../../../ir/effects.ts';
import { numberOf, type Value } from '../../../../ir/function.ts';
import { isNonNegative } from '../../../../passes/simplify/known-bits.ts';
import * as js from '../../estree.ts';
import type { ExpressionWriter } from '../expression-writer.ts';

/** An address that need only be right when it is in bounds. A sum that cannot fall below -2^31 is, without wrapping. */
export function signedAddress(w: ExpressionWriter, address: Value): js.Expression {
  if (address.op !== 'i32.add' || !w.isInlined(address) || !address.args.some(isNonNegative)) return w.exact(address);
  return js.binary('+', w.exact(address.args[0]), w.exact(address.args[1]));
}

/** No memory reaches 2^32, and some engines word the error differently for far larger numbers. */
export function limitedOffset({ imm2: offset }: Value): number {
  return Math.min(offset, 2 ** 32);
}

export function effectiveAddress(w: ExpressionWriter, access: Value): js.Expression {
  const address = access.args[1];
  const constant = numberOf(address);
  const offset = limitedOffset(access);
  if (constant !== undefined) return js.number((constant >>> 0) + offset);
  if (offset === 0) return signedAddress(w, address);
  return js.binary('+', access.effects & MAY_WRAP ? w.unsigned(address) : w.exact(address), js.number(offset));
}
