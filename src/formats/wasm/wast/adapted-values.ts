// Passes values to and from the host's own WebAssembly. The JS API cannot carry vectors, exceptions or NaN payloads, so
// each export is reached through a small module that takes and gives floats and vectors as integers.

import { isRefType, plainFunctionType, type RefType, type Signature, type ValueType } from '../../../ir/types.ts';
import { requireWebAssembly } from '../../../support/host-wasm.ts';
import { CodeWriter } from '../../../wasm-binary/code-writer.ts';
import { emptyModuleImage } from '../../../wasm-binary/module-image.ts';
import { writeModule } from '../../../wasm-binary/module-writer.ts';
import type { WasmModule } from '../module.ts';
import type { Value } from './patterns.ts';
import type { Argument } from './script.ts';
import { describeReference, HostValues, hierarchyOf, type Target, type ValuePassing } from './value-passing.ts';

type Adapter = (...args: unknown[]) => unknown;

const INTEGER_OF = { i32: 'i32', i64: 'i64', f32: 'i32', f64: 'i64' } as const;

const isException = (type: RefType, module: WasmModule): boolean => hierarchyOf(type, module.types) === 'exn';

/** Pushes an argument, and adds the parameters that it is made from. A script's only exception is null. */
function writeArgument(out: CodeWriter, type: ValueType, params: ValueType[], module: WasmModule): void {
  const take = (param: ValueType): void => out.op('local.get', params.push(param) - 1);
  if (isRefType(type)) {
    if (isException(type, module)) out.opWithHeapType('ref.null', type.heap);
    else take(type);
  } else if (type === 'v128') {
    take('i64');
    out.op('i64x2.splat');
    take('i64');
    out.op('i64x2.replace_lane', 1);
  } else {
    take(INTEGER_OF[type]);
    if (type === 'f32' || type === 'f64') out.op(type === 'f32' ? 'f32.reinterpret_i32' : 'f64.reinterpret_i64');
  }
}

/** Pushes what stands for the result in a local, and gives its types. */
function writeResult(out: CodeWriter, type: ValueType, local: number, module: WasmModule): ValueType[] {
  out.op('local.get', local);
  if (type === 'v128') {
    out.op('i64x2.extract_lane', 0);
    out.op('local.get', local);
    out.op('i64x2.extract_lane', 1);
    return ['i64', 'i64'];
  }
  if (!isRefType(type)) {
    if (type === 'f32' || type === 'f64') out.op(type === 'f32' ? 'i32.reinterpret_f32' : 'i64.reinterpret_f64');
    return [INTEGER_OF[type]];
  }
  if (isException(type, module)) {
    out.op('ref.is_null');
    return ['i32'];
  }
  if (hierarchyOf(type, module.types) !== 'any') return [type];
  for (const heap of ['i31', 'struct', 'array'] as const) {
    out.op('local.get', local);
    out.opWithHeapType('ref.test', heap);
  }
  return [type, 'i32', 'i32', 'i32'];
}

function writeAdapter({ module, kind, index, signature }: Target): Uint8Array {
  const out = new CodeWriter();
  const params: ValueType[] = [];
  for (const type of signature.params) writeArgument(out, type, params, module);
  out.op(kind === 'function' ? 'call' : 'global.get', 0);
  const locals = signature.results;
  for (let position = locals.length - 1; position >= 0; position--) out.op('local.set', params.length + position);
  const results = locals.flatMap((type, position) => writeResult(out, type, params.length + position, module));
  out.op('end');

  const image = emptyModuleImage();
  const type = module.types.length;
  image.imports.push({ module: 'script', name: 'target', kind, index: 0 });
  if (kind === 'function') image.functions.push({ type: module.functions[index].typeIndex });
  else image.globals.push(module.globals[index]);
  image.exports.push({ name: 'adapter', kind: 'function', index: image.functions.length });
  image.functions.push({ type, code: { locals, body: out.toBytes() } });
  const added = plainFunctionType({ params, results }, type);
  return writeModule({ ...image, types: [...module.types, added] }).bytes;
}

function readResults(returned: unknown[], { results }: Signature, module: WasmModule): Value[] {
  const bits = (width: number): bigint => BigInt.asUintN(width, BigInt(returned.shift() as number | bigint));
  return results.map((type) => {
    if (type === 'v128') return { type, bits: bits(64) | (bits(64) << 64n) };
    if (!isRefType(type)) return { type, bits: bits(INTEGER_OF[type] === 'i32' ? 32 : 64) };
    const top = hierarchyOf(type, module.types);
    const reference = returned.shift();
    if (top === 'exn') return describeReference(top, reference === 1 ? null : {}, () => false);
    const [i31, struct, array] = top === 'any' ? returned.splice(0, 3) : [];
    return describeReference(top, reference, (heap) => ({ i31, struct, array })[heap] === 1);
  });
}

export class AdaptedValues implements ValuePassing {
  private readonly adapters = new WeakMap<object, Adapter>();
  private readonly hostValues = new HostValues();

  perform(target: Target, args: readonly Argument[]): Value[] {
    const { module, signature } = target;
    const passed = args.flatMap((argument, position): unknown[] => {
      if ('kind' in argument) {
        if (isException(signature.params[position] as RefType, module)) return [];
        return [argument.host === undefined ? null : this.hostValues.get(argument.host)];
      }
      const { type, bits } = argument;
      if (type === 'v128') return [bits, bits >> 64n];
      return [INTEGER_OF[type] === 'i32' ? Number(bits) : bits];
    });
    const returned = this.adapterOf(target)(...passed);
    return readResults(Array.isArray(returned) ? returned : [returned], signature, module);
  }

  private adapterOf(target: Target): Adapter {
    const exported = target.exported as object;
    if (!this.adapters.has(exported)) {
      const host = requireWebAssembly();
      const imports = { script: { target: exported } };
      const { exports } = new host.Instance(new host.Module(writeAdapter(target)), imports);
      this.adapters.set(exported, exports.adapter as Adapter);
    }
    return this.adapters.get(exported) as Adapter;
  }
}
