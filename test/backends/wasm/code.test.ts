import { expect, test } from 'vitest';
import { loadAsWasm } from '../../../src/compiler.ts';
import { wasm } from '../../../src/formats/wasm/index.ts';
import { assemble } from '../../../src/formats/wasm/text/assemble.ts';
import { FunctionBuilder } from '../../../src/ir/builder.ts';
import { exportsOf, lift, textOf, through } from './through.ts';

/** The first function's instructions, on one line. */
function instructionsOf(bytes) {
  const lines = textOf(bytes)
    .split('\n')
    .map((line) => line.trim());
  return lines
    .filter((line) => /^[a-z]/.test(line))
    .join('; ')
    .replace(/\)+$/, '');
}

/** A module whose export `f` takes and gives an i32, and has a body that no WebAssembly could be lifted to. */
function builtFunction(fill) {
  const build = () => {
    const out = new FunctionBuilder({ params: ['i32'], results: ['i32'] });
    fill(out, out.params[0]);
    return out.finish();
  };
  const shell = lift('(func (export "f") (param i32) (result i32) unreachable)');
  return loadAsWasm({ ...shell, functions: [{ type: 0, build }] }, { verify: true }).instantiate().exports.f;
}

test('code is optimised, and goes back onto the stack', () => {
  const bytes = through(`(memory 1) (func (export "f") (param $p i32) (result i64) (local $q i32)
    (loop $again
      (local.set $q (i32.add (local.get $p) (i32.mul (i32.const 2) (i32.const 4))))
      (local.set $p (i32.load (local.get $q)))
      (if (i32.eqz (i32.eqz (local.get $p))) (then (br $again))))
    (i64.load8_s (local.get $q)))`);
  expect(instructionsOf(bytes)).toBe(
    'loop $L0; local.get $p; i32.const 8; i32.add; local.tee 1; i32.load; local.tee $p; br_if $L0; ' +
      'local.get 1; i64.load8_s; return; end; unreachable',
  );
});

test('the operands of select, and several results, keep their order', () => {
  const log = [];
  const { f } = exportsOf(
    through(`(import "host" "note" (func $note (param i32) (result i32)))
      (func $three (result i32 i64 f32) (i32.const 1) (i64.const 2) (f32.const 3))
      (func (export "f") (result i32 i32 i64)
        (select (call $note (i32.const 5)) (call $note (i32.const 6)) (call $note (i32.const 0)))
        (drop (call $three)))`),
    { host: { note: (value) => log.push(value) && value } },
  );
  expect([f(), log]).toEqual([
    [6, 1, 2n],
    [5, 6, 0],
  ]);
});

test('values of several types that swap places round a loop each get a scratch local', () => {
  const text = `(func (export "f") (param $n i32) (param $a i64) (param $b i64) (param $x f64) (param $y f64)
      (result i64 f64)
    (loop $again
      (local.get $a) (local.set $a (local.get $b)) (local.set $b)
      (local.get $x) (local.set $x (local.get $y)) (local.set $y)
      (br_if $again (local.tee $n (i32.sub (local.get $n) (i32.const 1)))))
    (local.get $a) (local.get $x))`;
  const { f } = exportsOf(through(text));
  expect([f(3, 1n, 2n, 0.5, 1.5), f(4, 1n, 2n, 0.5, 1.5)]).toEqual([
    [2n, 1.5],
    [1n, 0.5],
  ]);
});

test('an unusual NaN keeps its bits, in code and in a global', () => {
  const { f } = exportsOf(
    through(`(global $g (mut f64) (f64.const -nan:0x1)) (global $h (mut f32) (f32.const 0))
      (func (export "f") (result i64 i32)
        (global.set $h (f32.const nan:0x200001))
        (i64.reinterpret_f64 (global.get $g)) (i32.reinterpret_f32 (global.get $h)))`),
  );
  expect(f()).toEqual([BigInt.asIntN(64, 0xfff0000000000001n), 0x7fa00001]);
});

test('a function reference in a local needs no typed references', () => {
  const bytes = through(`(table (export "t") 2 funcref) (elem declare func $f)
    (func $f (export "f") (param $c i32) (local $r funcref)
      (local.set $r (ref.func $f))
      (table.set (i32.const 0) (local.get $r))
      (if (local.get $c) (then (local.set $r (ref.null func))))
      (table.set (i32.const 1) (local.get $r)))`);
  expect(textOf(bytes)).not.toMatch(/\(ref |ref\.cast|as_non_null/);
  const { f, t } = exportsOf(bytes);
  f(0);
  expect([t.get(0), t.get(1)]).toEqual([f, f]);
});

test('a switch of hundreds of cases stays one table', () => {
  const count = 600;
  const labels = Array.from({ length: count }, (_, index) => index);
  const cases = labels.map((index) => `end local.get 1 i32.const ${index} i32.add local.set 1`);
  const bytes = through(`(func (export "f") (param i32) (result i32) (local i32)
    ${'block '.repeat(count)} local.get 0 br_table ${labels.join(' ')} ${cases.join(' ')} local.get 1)`);
  expect(textOf(bytes).match(/br_table/g)).toHaveLength(1);
  const { f } = exportsOf(bytes);
  expect([f(0), f(count - 2), f(-1)]).toEqual([(count * (count - 1)) / 2, 2 * count - 3, count - 1]);
});

test('a sparse switch finds each of its values, and no other', () => {
  const values = [-(2 ** 31), -70000, -2, -1, 0, 1, 5, 1000, 1001, 1003, 90000, 2 ** 31 - 1];
  const f = builtFunction((out, subject) => {
    const [otherwise, ...targets] = [-1, ...values].map(() => out.newBlock());
    const cases = values.map((value, index) => ({ values: [value], target: targets[index] }));
    out.switch(out.op('i32.xor', subject, out.i32(1)), cases, otherwise);
    for (const [index, block] of [otherwise, ...targets].entries()) {
      out.switchTo(block);
      out.return([out.i32(index - 1)]);
    }
  });
  const probes = values.flatMap((value) => [(value - 1) | 0, value, (value + 1) | 0]);
  expect(probes.map((probe) => f(probe ^ 1))).toEqual(probes.map((probe) => values.indexOf(probe)));
});

test('a loop with two ways in runs from either', () => {
  const f = builtFunction((out, start) => {
    const [add, double, done] = [0, 1, 2].map(() => out.newBlock(['i32']));
    out.branch(out.op('i32.and', start, out.i32(1)), { block: add, args: [start] }, { block: double, args: [start] });
    out.switchTo(add);
    out.jump({ block: double, args: [out.op('i32.add', add.params[0], out.i32(3))] });
    out.switchTo(double);
    const args = [out.op('i32.mul', double.params[0], out.i32(2))];
    out.branch(out.op('i32.lt_s', args[0], out.i32(50)), { block: add, args }, { block: done, args });
    out.switchTo(done);
    out.return([done.params[0]]);
  });
  expect([f(1), f(2)]).toEqual([50, 74]);
});

test('a trap keeps a message that WebAssembly has no word for', () => {
  const f = builtFunction((out, value) => {
    out.trapIf(value, 'not zero');
    out.trap('unreachable');
  });
  expect(() => f(1)).toThrow('not zero');
  expect(() => f(0)).toThrow(WebAssembly.RuntimeError);
});

test("an op on the host's objects is refused by name", () => {
  const fill = (out) => out.return([out.emit('field.has', 'i32', [out.string('text')], 0, 0, 'length')]);
  expect(() => builtFunction(fill)).toThrow("WebAssembly cannot express host.string, which needs JavaScript's heap");
});

test('zero-extended loop variables become i32, and joined shifts a rotation', () => {
  const bytes = through(`(func (export "f") (param $x i64) (result i64) (local $i i64)
    (loop $again
      (local.set $x (i64.or (i64.shr_u (local.get $x) (i64.const 51)) (i64.shl (local.get $x) (i64.const 13))))
      (local.set $i (i64.extend_i32_u (i32.add (i32.wrap_i64 (local.get $i)) (i32.const 1))))
      (br_if $again (i32.lt_u (i32.wrap_i64 (local.get $i)) (i32.const 5))))
    (local.get $x))`);
  expect(textOf(bytes)).toContain('i64.rotl');
  expect(textOf(bytes)).not.toMatch(/wrap|extend/);
  expect(exportsOf(bytes).f(3n)).toBe(6n);
});

const LEGACY = `(import "host" "act" (func $act (param i32))) (import "host" "note" (func $note (param i32)))
  (tag $pair (export "pair") (param i32 i32))
  (func (export "f") (param $n i32) (result i32)
    (loop $again
      try
        (call $act (local.get $n))
        (local.set $n (i32.add (local.get $n) (i32.const 10)))
        (call $act (local.get $n))
      catch $pair
        (local.set $n (i32.sub))
        (br $again)
      catch_all
        (if (i32.eq (local.get $n) (i32.const 3)) (then (local.set $n (i32.const 4)) (br $again)))
        (call $note (local.get $n))
        (if (i32.gt_u (local.get $n) (i32.const 100)) (then (return (i32.const -1))))
        rethrow 0
      end)
    (local.get $n))`;

test.each([true, false])('legacy handlers stay legacy handlers, with optimise: %s', (optimise) => {
  const bytes = through(LEGACY, { optimise });
  expect(textOf(bytes)).not.toMatch(/try_table|exn/);
  const [foreign, fromNote] = [new Error('foreign'), new Error('from note')];
  const host = {
    act(n) {
      if (n === 1) throw new WebAssembly.Exception(pair, [9, 6]);
      if (n === 3 || n === 15 || n === 16 || n === 200) throw foreign;
    },
    note(n) {
      if (n === 16) throw fromNote;
    },
  };
  const { f, pair } = exportsOf(bytes, { host });
  const outcome = (n) => {
    try {
      return f(n);
    } catch (thrown) {
      return thrown;
    }
  };
  expect([0, 1, 200].map(outcome)).toEqual([10, 14, -1]);
  expect(outcome(5)).toBe(foreign);
  expect(outcome(6)).toBe(fromNote);
});

test('a function that mixes the two forms of handler is given the new one', () => {
  const bytes = through(`(import "host" "act" (func $act)) (func (result exnref)
    (block $caught (result exnref)
      (try_table (catch_all_ref $caught) try (call $act) catch_all (call $act) rethrow 0 end)
      (ref.null exn)))`);
  expect(textOf(bytes)).toContain('try_table');
  expect(textOf(bytes)).not.toMatch(/rethrow|delegate|\btry\b/);
  expect(() => lift(bytes)).not.toThrow();
});

test('names and custom sections survive, unless they speak of the old code', () => {
  const custom = (name, content) =>
    Buffer.from([0, name.length + content.length + 1, name.length, ...Buffer.from(name + content)]);
  const plain = assemble(`(module $m (import "a" "b" (func $imported)) (global $counter (mut i32) (i32.const 0))
    (func $named (export "f") (param $argument i32) (local $scratch i64) (call $imported)))`);
  const dropped = ['.debug_line', 'sourceMappingURL', 'reloc.CODE', 'metadata.code.branch_hint'];
  const sections = [...dropped, 'producers'].map((name) => custom(name, 'x'));
  const bytes = through(Buffer.concat([plain.subarray(0, 8), custom('dylink.0', 'y'), plain.subarray(8), ...sections]));
  const module = new WebAssembly.Module(bytes);
  const kept = [...dropped, 'producers'].filter((name) => WebAssembly.Module.customSections(module, name).length > 0);
  expect(kept).toEqual(['producers']);
  expect(Buffer.from(bytes.subarray(8, 20))).toEqual(custom('dylink.0', 'y'));
  const text = wasm.disassemble(bytes, {});
  for (const name of ['$m', '$imported', '$counter', '$named', '$argument']) expect(text).toContain(name);
  expect(Buffer.from(bytes).includes('scratch')).toBe(false);
});
