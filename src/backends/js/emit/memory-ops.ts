// `DataView` checks bounds and takes any alignment. What is left to do is to give it the right address: the int32 read
// as unsigned, plus the offset. A negative address is out of bounds either way, so the conversion is needed only where
// adding the offset could bring one back in.

import type { Identifier } from 'estree';
import { MAY_WRAP } from '../../../ir/effects.ts';
import { numberOf, type Value } from '../../../ir/function.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import { accessBytes, type ViewAccess } from '../../../ir/ops/lowered.ts';
import { isNonNegative } from '../../../passes/simplify/known-bits.ts';
import * as js from '../estree.ts';
import { type ExpressionWriter, type OpWriter, writes } from './expression-writer.ts';

const VIEW = js.identifier('view');

/** An address that need only be right when it is in bounds. A sum that cannot fall below -2^31 is, without wrapping. */
function signedAddress(w: ExpressionWriter, address: Value): js.Expression {
  if (address.op !== 'i32.add' || !w.isInlined(address) || !address.args.some(isNonNegative)) return w.exact(address);
  return js.binary('+', w.exact(address.args[0]), w.exact(address.args[1]));
}

function effectiveAddress(w: ExpressionWriter, { args, imm2: offset, effects }: Value): js.Expression {
  const address = args[1];
  const constant = numberOf(address);
  // No memory reaches 2^32, and some engines word the error differently for far larger numbers.
  const limitedOffset = Math.min(offset, 2 ** 32);
  if (constant !== undefined) return js.number((constant >>> 0) + limitedOffset);
  if (offset === 0) return signedAddress(w, address);
  return js.binary('+', effects & MAY_WRAP ? w.unsigned(address) : w.exact(address), js.number(limitedOffset));
}

function methodsOf(verb: string): Record<ViewAccess, Identifier> {
  const names: ViewAccess[] = ['Int8', 'Uint8', 'Int16', 'Uint16', 'Int32', 'Float32', 'Float64'];
  return Object.fromEntries(names.map((name) => [name, js.identifier(verb + name)])) as Record<ViewAccess, Identifier>;
}

function viewCall(methods: Record<ViewAccess, Identifier>): OpWriter {
  return writes('exact', (w, value) => {
    const access = value.data as ViewAccess;
    const method = js.property(w.exact(value.args[0]), w.at(value, methods[access]));
    const address = effectiveAddress(w, value);
    const hasByteOrder = accessBytes(access) > 1;
    if (value.op === 'view.get') return js.call(method, hasByteOrder ? [address, js.TRUE] : [address]);
    const stored = value.args[2].type === 'i32' ? w.addend(value.args[2]) : w.exact(value.args[2]);
    return js.call(method, hasByteOrder ? [address, stored, js.TRUE] : [address, stored]);
  });
}

export const MEMORY_WRITERS: ByOp<OpWriter> = {
  'memory.view': writes('exact', (w, { imm }) => js.property(w.scope.memory(imm), VIEW)),
  'view.get': viewCall(methodsOf('get')),
  'view.set': viewCall(methodsOf('set')),
};
