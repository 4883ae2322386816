import type { Value } from '../../ir/function.ts';
import { opNamed } from '../../ir/ops/index.ts';
import type { Constant } from '../../ir/ops/op.ts';
import type { NumberType } from '../../ir/types.ts';
import type { CodeWriter } from '../../wasm-binary/code-writer.ts';

const BITS_OF = {
  f32: opNamed('i32.reinterpret_f32').fold as (value: Constant) => Constant,
  f64: opNamed('i64.reinterpret_f64').fold as (value: Constant) => Constant,
};

export function writeFloatBits(out: CodeWriter, type: 'f32' | 'f64', bits: Constant): void {
  out.op(`${type}.const`);
  if (type === 'f32') out.u32(bits as number);
  else out.u64(bits as bigint);
}

export function writeConstant(out: CodeWriter, type: NumberType | 'v128', constant: Constant): void {
  if (type === 'f32' || type === 'f64') {
    writeFloatBits(out, type, BITS_OF[type](constant));
  } else if (type === 'v128') {
    out.op('v128.const');
    out.u64(constant as bigint);
    out.u64((constant as bigint) >> 64n);
  } else {
    out.op(type === 'i32' ? 'i32.const' : 'i64.const');
    out.signedLeb(constant);
  }
}

/** Whether a value is what a local, a field or an element starts as. */
export function isDefault({ op, data }: Value): boolean {
  return op === 'ref.null' || (op === 'const' && (Object.is(data, 0) || data === 0n));
}
