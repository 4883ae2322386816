// Calls, constants, and the ops on the host's objects and on the instance's state.

import type { Value } from '../../../ir/function.ts';
import type { HandleKind, MethodCall, RuntimeFunction } from '../../../ir/ops/host.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import { mapList } from '../../../support/lists.ts';
import * as js from '../estree.ts';
import { type ExpressionWriter, type OpWriter, writes } from './expression-writer.ts';

const exact = (write: OpWriter['write']): OpWriter => writes('exact', write);

export function operands(w: ExpressionWriter, { args }: Value, first = 0): js.Expression[] {
  return mapList(args.slice(first), (arg) => w.exact(arg));
}

function handle({ scope }: ExpressionWriter, { imm, data }: Value): js.Expression {
  const kind = data as Exclude<HandleKind, 'view' | 'alignedView' | 'accessors'>;
  if (kind === 'dataSegments') return scope.state('D');
  return kind === 'elementSegments' ? scope.state('E') : scope[kind](imm);
}

/** `cache[index] || miss(index)`: see `callCacheOf` in the runtime. */
function tableCode(w: ExpressionWriter, value: Value): js.Expression {
  const { scope } = w;
  const { imm: table, imm2: type } = value;
  const owner = [scope.table(table), scope.type(type)];
  const cache = scope.late(`c${table}$${type}`, () => scope.callRuntime('callCacheOf', ...owner));
  const miss = scope.late(`d${table}$${type}`, () =>
    js.call(js.member(scope.runtime('cacheElement'), 'bind'), [js.NULL, ...owner]),
  );
  const index = w.exact(value.args[0]);
  return js.logical('||', js.element(cache, index), js.call(w.at(value, miss), [index]));
}

function callCode(w: ExpressionWriter, value: Value): js.Expression {
  return js.call(w.at(value, w.exact(value.args[0])), operands(w, value, 1));
}

function callMethod(w: ExpressionWriter, value: Value): js.Expression {
  const method = js.member(w.exact(value.args[0]), (value.data as MethodCall).name);
  return js.call(w.at(value, method), operands(w, value, 1));
}

function hasField(w: ExpressionWriter, { args: [object], data }: Value): js.Expression {
  const isMarked = js.binary('===', js.member(w.exact(object), data as string), js.TRUE);
  return js.logical('&&', js.binary('!==', w.exact(object), js.NULL), isMarked);
}

function equality(right: OpWriter['write']): OpWriter {
  return {
    form: () => 'boolean',
    write: (w, value) => js.binary('===', w.exact(value.args[0]), right(w, value)),
    writeNegated: (w, value) => js.binary('!==', w.exact(value.args[0]), right(w, value)),
  };
}

export const HOST_WRITERS: ByOp<OpWriter> = {
  const: exact((_, { data }) => js.number(data as number)),
  caught: exact(() => js.CAUGHT),
  handle: exact(handle),
  'host.string': exact((_, { data }) => js.string(data as string)),
  'host.runtime': exact((w, { data }) => w.scope.runtime(data as string)),
  select: exact((w, { args }) => js.conditional(w.condition(args[0]), w.exact(args[1]), w.exact(args[2]))),

  'ref.null': exact(() => js.NULL),
  'ref.func': exact((w, { imm }) => w.scope.functionRecord(imm)),
  'ref.refine': exact((w, { args }) => w.exact(args[0])),
  'ref.is_null': equality(() => js.NULL),
  'ref.eq': equality((w, { args }) => w.exact(args[1])),

  call: exact((w, value) => js.call(w.at(value, w.scope.code(value.imm)), operands(w, value))),
  'call.part': exact((w, value) => js.call(js.identifier(w.options.partName(value.imm)), operands(w, value))),
  'call.code': exact(callCode),
  'call.runtime': {
    // A runtime function may give a boolean for an i32.
    form: ({ type }) => (type === 'i32' ? 'rough' : 'exact'),
    write: (w, value) =>
      js.call(w.at(value, w.scope.runtime((value.data as RuntimeFunction).name)), operands(w, value)),
  },
  'call.method': { form: ({ type }) => (type === 'i32' ? 'rough' : 'exact'), write: callMethod },
  'table.code': exact(tableCode),
  'result.get': exact((w, { type, imm }) => w.scope.resultSlot(type === 'i32', imm)),
  'result.set': exact((w, { args: [lane], imm }) =>
    js.assign(w.scope.resultSlot(lane.type === 'i32', imm), w.exact(lane)),
  ),

  'global.get': exact((w, { imm, imm2 }) => w.scope.global(imm, imm2)),
  'global.set': exact((w, { imm, imm2, args }) => js.assign(w.scope.global(imm, imm2), w.exact(args[0]))),

  'object.new': exact((w, { args, data }) => js.object((data as string[]).map((name, i) => [name, w.exact(args[i])]))),
  'object.construct': exact((w, value) => ({
    type: 'NewExpression',
    callee: w.exact(value.args[0]),
    arguments: operands(w, value, 1),
  })),
  'field.has': writes('boolean', hasField),
  'element.is_absent': equality(() => js.UNDEFINED),
  'field.get': exact((w, { args, data }) => js.member(w.exact(args[0]), data as string)),
  'field.set': exact((w, { args, data }) => js.assign(js.member(w.exact(args[0]), data as string), w.exact(args[1]))),
  'list.new': exact((w, value) => js.array(operands(w, value))),
  'element.get': exact((w, { args }) => js.element(w.exact(args[0]), w.exact(args[1]))),
  'element.set': exact((w, { args }) => js.assign(js.element(w.exact(args[0]), w.exact(args[1])), w.exact(args[2]))),
};
