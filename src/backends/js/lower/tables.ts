import { READS_HEAP } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import type { ValueType } from '../../../ir/types.ts';
import type { Expansion, Lowering } from './lowering.ts';
import { segmentAt } from './memory.ts';

/** Calls a runtime function with the table's record, any `extra` argument, and the instruction's operands. */
function callOnTable(out: Lowering, name: string, value: Value, result?: ValueType, ...extra: Value[]): Value {
  const operands = value.args.map((operand) => (operand.type === 'i64' ? out.narrow(operand) : operand));
  return out.runtime(name, value.effects, result, out.handle('table', value.imm), ...extra, ...operands);
}

const elementsOf = (out: Lowering, table: number): Value => out.fixedField(out.handle('table', table), 'elements');

export const TABLE_EXPANSIONS: ByOp<Expansion> = {
  'table.get': (out, value) => callOnTable(out, 'getElement', value, value.type as ValueType),
  'table.set': (out, value) => callOnTable(out, 'setElement', value),
  'table.size': (out, { imm, type }) =>
    out.widen(out.emitWithEffects(READS_HEAP, 'field.get', 'i32', [elementsOf(out, imm)], 0, 0, 'length'), type),
  'table.grow': (out, value) => out.widen(callOnTable(out, 'growTable', value, 'i32'), value.type),
  'table.fill': (out, value) => callOnTable(out, 'fillTable', value),
  'table.copy': (out, value) => callOnTable(out, 'copyToTable', value, undefined, elementsOf(out, value.imm2)),
  'table.init': (out, value) =>
    callOnTable(out, 'copyToTable', value, undefined, segmentAt(out, 'elementSegments', value.imm2)),
  'elem.drop': (out, { imm, effects }) =>
    out.runtime('dropSegment', effects, undefined, out.handle('elementSegments'), out.i32(imm)),
};
