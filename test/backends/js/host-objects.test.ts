import { expect, test } from 'vitest';
import { compileModule } from '../../../src/compiler.ts';
import { FunctionBuilder } from '../../../src/ir/builder.ts';
import { THROWS } from '../../../src/ir/effects.ts';
import { EMPTY_MODULE } from '../../../src/ir/module.ts';
import { EXTERNREF } from '../../../src/ir/types.ts';

const signature = { params: [EXTERNREF], results: [EXTERNREF] };

/** The first function is exported. Each body is given its one parameter, and gives its result. */
function compileBodies(...bodies) {
  const functions = bodies.map((body) => ({
    type: 0,
    build() {
      const out = new FunctionBuilder(signature);
      out.return([body(out, out.params[0])]);
      return out.finish();
    },
  }));
  const types = [{ composite: { kind: 'func', ...signature }, final: true, group: { start: 0, size: 1 } }];
  const module = { ...EMPTY_MODULE, types, functions, exports: [{ name: 'run', kind: 'function', index: 0 }] };
  return new Function(compileModule(module, { module: 'function-body', verify: true }).code)().instantiate().exports
    .run;
}

test('a function that takes a receiver serves as a constructor', () => {
  const run = compileBodies(
    (out) => out.emit('object.construct', EXTERNREF, [out.handle('code', 1)]),
    (out, self) => {
      out.fn.takesReceiver = true;
      out.emit('field.set', 'void', [self, out.i32(7)], 0, 0, 'size');
      return out.fn.defaultValue(EXTERNREF);
    },
  );
  expect({ ...run(null) }).toEqual({ size: 7 });
});

test('a method gets its object as this, and an i64 as two halves', () => {
  const run = compileBodies((out, object) =>
    out.emit('call.method', EXTERNREF, [object, out.i64(0x200000001n)], 0, 0, { name: 'concat', ...signature }),
  );
  expect(run([0])).toEqual([0, 1, 2]);
});

test('field.has accepts null', () => {
  const run = compileBodies((out, object) =>
    out.emit('list.new', EXTERNREF, [out.emit('field.has', 'i32', [object], 0, 0, 'a mark')]),
  );
  expect([null, {}, { 'a mark': true }].flatMap((object) => run(object))).toEqual([0, 0, 1]);
});

test('a conditional call guards an access', () => {
  const run = compileBodies((out, list) => {
    const item = out.emit('element.get', EXTERNREF, [list, out.i32(1)]);
    const trap = { name: 'trap', params: [EXTERNREF], results: [], effects: THROWS };
    out.emit('call.runtime_if', 'void', [out.op('element.is_absent', item), out.string('too short')], 1, 0, trap);
    return item;
  });
  expect(run([0, null])).toBe(null);
  expect(() => run([0])).toThrow('too short');
});
