import { describe, expect, it } from 'vitest';
import { decodeModule } from '../../../src/formats/wasm/decode/index.ts';
import { interpretModule } from '../../../src/formats/wasm/interpret/index.ts';
import { validateModule } from '../../../src/formats/wasm/validate/index.ts';
import { runScript } from '../../../src/formats/wasm/wast/run-script.ts';

const interpreter = {
  exactNan: true,
  load(bytes) {
    const module = decodeModule(bytes);
    validateModule(module);
    return interpretModule(module);
  },
};

const PRELUDE = `(module $main
  (import "spectest" "global_i32" (global $host i32))
  (tag $e) (memory 1) (type $pair (struct))
  (global (export "vector") v128 (v128.const i64x2 1 -1))
  (func (export "host") (result i32) global.get $host)
  (func (export "swap") (param i64 f32 v128 f64) (result f64 v128 f32 i64) local.get 3 local.get 2 local.get 1 local.get 0)
  (func (export "f32") (param f32) (result f32) local.get 0)
  (func (export "extern") (param externref) (result externref anyref) local.get 0 (any.convert_extern (local.get 0)))
  (func (export "struct") (result anyref) struct.new $pair)
  (func (export "load") (drop (i32.load (i32.const -1))))
  (func $forever (export "forever") call $forever)
  (func (export "throw") throw $e))`.replaceAll('\n', ' ');

const run = (directives) => runScript(`${PRELUDE}\n${directives}`, interpreter);

it('passes what is true', () => {
  const report = run(`
    (assert_return (invoke "host") (either (i32.const 1) (i32.const 666)))
    (assert_return (get "vector") (v128.const i32x4 1 0 -1 -1))
    (assert_return (invoke "swap" (i64.const -2) (f32.const -nan:0x1) (v128.const f32x4 -nan nan:0x600000 -0 1) (f64.const nan:0x2))
      (f64.const nan:0x2) (v128.const f32x4 nan:canonical nan:arithmetic -0 1) (f32.const -nan:0x1) (i64.const -2))
    (assert_return (invoke "extern" (ref.extern 7)) (ref.extern 7) (ref.host 7))
    (assert_return (invoke "extern" (ref.null extern)) (ref.null) (ref.null any))
    (assert_return (invoke "struct") (ref.eq))
    (assert_trap (invoke "load") "out of bounds memory access")
    (assert_trap (module (func unreachable) (start 0)) "unreachable")
    (assert_exhaustion (invoke "forever") "call stack exhausted")
    (assert_exception (invoke "throw"))
    (assert_malformed (module quote "(func i32.const)") "unexpected token")
    (assert_malformed (module binary "\\00asm\\02\\00\\00\\00") "unknown binary version")
    (assert_malformed (module binary "\\00asm\\00\\00\\01\\00") "unknown binary version")
    (assert_invalid (module (func i32.const 1)) "type mismatch")
    (assert_unlinkable (module (import "nobody" "f" (func))) "unknown import")
    (register "main" $main)
    (module definition $user (func (export "again") (import "main" "host") (result i32)))
    (module instance $one $user)
    (assert_return (invoke $one "again") (i32.const 666))`);
  expect(report).toEqual({ passed: 20, failed: 0, findings: [] });
});

describe('fails what is not', () => {
  it.each([
    ['(assert_return (invoke "host") (i32.const 1))', '"host": expected (i32.const 1), got (i32.const 666)'],
    ['(assert_return (invoke "host") (i64.const 666))', 'expected (i64.const 666), got (i32.const 666)'],
    ['(assert_return (invoke "host"))', 'expected no result'],
    ['(assert_return (get "vector") (v128.const i64x2 1 1))', 'got (v128.const i64x2 1 -1)'],
    ['(assert_return (invoke "f32" (f32.const -0)) (f32.const 0))', 'got (f32.const -0)'],
    ['(assert_return (invoke "f32" (f32.const inf)) (f32.const nan:arithmetic))', 'got (f32.const inf)'],
    ['(assert_return (invoke "f32" (f32.const nan)) (f32.const 1))', 'got (f32.const nan)'],
    ['(assert_return (invoke "extern" (ref.extern 7)) (ref.extern 8) (ref.host 7))', 'got (ref.extern 7) (ref.host 7)'],
    ['(assert_return (invoke "struct") (ref.array))', 'got (ref.struct)'],
    ['(assert_return (invoke "struct") (ref.extern))', 'got (ref.struct)'],
    ['(assert_return (invoke "load"))', 'got a trap "out of bounds memory access"'],
    ['(assert_trap (invoke "load") "unreachable")', 'expected a trap "unreachable", got a trap "out of bounds'],
    ['(assert_trap (invoke "host") "unreachable")', 'but there was no error'],
    ['(assert_trap (invoke "forever") "call stack exhausted")', 'got call stack exhausted'],
    ['(assert_trap (invoke "absent") "")', 'there is no exported function "absent"'],
    ['(assert_exhaustion (invoke "load") "call stack exhausted")', 'got a trap'],
    ['(assert_exhaustion (invoke "forever") "out of memory")', 'got call stack exhausted'],
    ['(assert_exception (invoke "load"))', 'expected an exception, got a trap'],
    ['(assert_malformed (module quote "(func i32.const 1)") "type mismatch")', 'got invalid input'],
    ['(assert_invalid (module (func i32.const)) "unexpected token")', 'got malformed input: line 2, column 40'],
    ['(assert_unlinkable (module (func unreachable) (start 0)) "unreachable")', 'expected a link error'],
    ['(invoke "f32" (i32.const 1))', 'the arguments do not fit'],
    ['(invoke $other "host")', 'there is no instance $other'],
    ['(thread $t)', 'unknown operator thread, expected a directive'],
  ])('%s', (directive, message) => {
    expect(run(`${directive}\n(invoke $main "host")`)).toEqual({
      passed: 2,
      failed: 1,
      findings: [{ kind: 'failure', line: 2, message: expect.stringContaining(message) }],
    });
  });
});

it('tells a difference in NaN bits from other failures, and still counts it', () => {
  const report = run(`(assert_return (invoke "f32" (f32.const nan:0x1)) (f32.const nan:arithmetic))
    (assert_return (invoke "f32" (f32.const nan:0x600000)) (f32.const nan:canonical))`);
  expect(report).toMatchObject({ failed: 2, findings: [{ kind: 'nan-bits' }, { kind: 'nan-bits' }] });
});

it('notes other wording without failing', () => {
  const report = run('(assert_invalid (module (func i32.const 1)) "something else")');
  expect(report).toMatchObject({ failed: 0, findings: [{ kind: 'wording', line: 2 }] });
});

it('does not fall back on an older module when one fails', () => {
  const { findings } = run('(module (func i32.const 1))\n(assert_return (invoke "host") (i32.const 666))');
  expect(findings.map(({ line }) => line)).toEqual([2, 3]);
});

it('fails a script with nothing in it', () => {
  expect(runScript(';; nothing', interpreter)).toMatchObject({ passed: 0, failed: 1 });
});

it('fails a script that is cut short', () => {
  expect(run('(invoke "host")\n(invoke "host"')).toMatchObject({ passed: 2, failed: 1, findings: [{ line: 3 }] });
});
