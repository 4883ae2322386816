import { expect, test } from 'vitest';
import { FunctionBuilder } from '../../src/ir/builder.ts';
import { verifyFunction } from '../../src/ir/verify.ts';
import { bodyOf, linesOf } from './functions.ts';

/** `write` gets the builder, the parameter, two variables and three blocks. */
function expectBuilt(write, expected: string) {
  const out = new FunctionBuilder({ params: ['i32'], results: ['i32'] });
  const variables = [out.newVariable('i32'), out.newVariable('i32')];
  write(out, out.params[0], variables, [out.newBlock(), out.newBlock(), out.newBlock()]);
  const fn = out.finish();
  verifyFunction(fn);
  expect(bodyOf(fn)).toEqual(linesOf(expected));
}

test('a merge gains a parameter only for a variable that differs, and one never set is zero', () => {
  expectBuilt(
    (out, input, [changed, same], [arm, merge]) => {
      out.set(same, input);
      out.branch(input, arm, merge);
      out.switchTo(merge);
      out.return([out.op('i32.add', out.get(changed), out.get(same))]);
      out.switchTo(arm);
      out.set(changed, out.i32(5));
      out.jump(merge);
    },
    `b0(%0: i32):
       branch %0 -> b1, b2(i32 0)
     b1:
       jump -> b2(i32 5)
     b2(%1: i32):
       %2: i32 = i32.add %1, %0
       return %2`,
  );
});

test('a loop carries only what it changes, and code that cannot run is dropped', () => {
  expectBuilt(
    (out, input, [counter, step], [loop, after, unreached]) => {
      out.set(step, input);
      out.jump(loop);
      out.switchTo(loop);
      out.set(counter, out.op('i32.add', out.get(counter), out.get(step)));
      out.branch(out.get(counter), loop, after);
      out.switchTo(unreached);
      out.set(step, out.get(counter));
      out.jump(loop);
      out.switchTo(after);
      out.return([out.get(step)]);
    },
    `b0(%0: i32):
       jump -> b1(i32 0)
     b1(%1: i32):
       %2: i32 = i32.add %1, %0
       branch %2 -> b1(%2), b2
     b2:
       return %0`,
  );
});

test('a handler sees variables as they were at the throw', () => {
  expectBuilt(
    (out, _input, [progress]) => {
      const handler = out.newBlock([{ nullable: false, heap: 'exn' }]);
      out.handler = handler;
      for (const stage of [1, 2]) {
        out.set(progress, out.i32(stage));
        out.emit('call', 'void', [], stage);
      }
      out.return([out.i32(0)]);
      out.switchTo(handler);
      out.return([out.get(progress)]);
    },
    `b0(%0: i32):
       try -> b1, b3((ref exn) caught, i32 1)
     b1:
       call [1]
       try -> b2, b3((ref exn) caught, i32 2)
     b2:
       call [2]
       return i32 0
     b3(%1: (ref exn), %2: i32):
       return %2`,
  );
});

test('a jump to a switch on a variable that was just set goes straight to its case', () => {
  expectBuilt(
    (out, input, [state], [dispatch, first, second]) => {
      out.set(state, input);
      out.jump(dispatch);
      out.switchTo(dispatch);
      out.switch(out.get(state), [{ values: [0], target: first }], second);
      out.switchTo(first);
      out.emit('call', 'void', []);
      out.set(state, out.i32(1));
      out.jump(dispatch);
      out.switchTo(second);
      out.return([out.get(state)]);
    },
    `b0(%0: i32):
       jump -> b1
     b1:
       switch <[[0]]> %0 -> b2, b3(%0)
     b2:
       call
       jump -> b3(i32 1)
     b3(%1: i32):
       return %1`,
  );
});
