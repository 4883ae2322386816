// In the IR an exception is a value that can be examined. WebAssembly tells its tag and payload only to a handler, so
// these functions throw it again and catch it.

import { signatureAt } from '../../ir/module.ts';
import type { RefType, ValueType } from '../../ir/types.ts';
import { CodeWriter } from '../../wasm-binary/code-writer.ts';
import type { FunctionImage } from '../../wasm-binary/module-image.ts';
import { CATCH_KINDS } from '../../wasm-binary/type-codes.ts';
import type { ModuleScope } from './scope.ts';

export const EXNREF: RefType = { nullable: true, heap: 'exn' };

/** `depth` is counted from outside the `try_table`. */
type Clause = [kind: (typeof CATCH_KINDS)[number], depth: number, tag?: number];

export function openTryTable(out: CodeWriter, ...clauses: Clause[]): void {
  out.open('try_table');
  out.vector(clauses, ([kind, depth, tag]) => {
    out.u8(CATCH_KINDS.indexOf(kind));
    if (tag !== undefined) out.unsignedLeb(tag);
    out.unsignedLeb(depth);
  });
}

export function payloadTypes({ module }: ModuleScope, tag: number): readonly ValueType[] {
  return signatureAt(module, module.tags[tag]).params;
}

/** Leaves the payload of the function's argument on the stack, unless another clause takes it. */
function unpack(out: CodeWriter, scope: ModuleScope, tag: number, ...otherwise: Clause[]): void {
  out.open('block', scope.typeOf({ params: [], results: payloadTypes(scope, tag) }));
  openTryTable(out, ['catch', 0, tag], ...otherwise);
  out.op('local.get', 0);
  out.op('throw_ref');
  out.op('end');
  out.op('unreachable');
  out.op('end');
}

function finish(out: CodeWriter, scope: ModuleScope, result: ValueType): FunctionImage {
  out.op('end');
  return { type: scope.typeOf({ params: [EXNREF], results: [result] }), code: { locals: [], body: out.toBytes() } };
}

/** The index of a function that says whether an exception has this tag. */
export function tagTest(scope: ModuleScope, tag: number): number {
  return scope.helper(`has tag ${tag}`, () => {
    const out = new CodeWriter();
    out.open('block');
    unpack(out, scope, tag, ['catch_all', 1]);
    out.i32(1);
    out.op('return');
    out.op('end');
    out.i32(0);
    return finish(out, scope, 'i32');
  });
}

/** The index of a function that gives one value of the payload of an exception that has this tag. */
export function payloadReader(scope: ModuleScope, tag: number, position: number): number {
  return scope.helper(`payload ${tag} ${position}`, () => {
    const out = new CodeWriter();
    const types = payloadTypes(scope, tag);
    unpack(out, scope, tag);
    for (let above = position + 1; above < types.length; above++) out.op('drop');
    out.op('return');
    return finish(out, scope, types[position]);
  });
}
