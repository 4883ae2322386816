import { expect, test } from 'vitest';
import { EMPTY_MODULE } from '../../src/ir/module.ts';
import { parseFunction } from '../../src/ir/text/parse.ts';
import { verifyFunction } from '../../src/ir/verify.ts';
import { runPasses } from '../../src/passes/pass.ts';

const parse = (code: string) => parseFunction(`function (i32) -> (i32) { b0(%0: i32): ${code.replaceAll(';', '\n')} }`);

test.each([
  ['%1: i32 = i32.add %0, i64 1; return %1', 'i32.add takes (i32, i32), not (i32, i64)'],
  ['%1: i64 = i32.clz %0; return %0', 'i32.clz has the wrong result type'],
  ['%1: i32 = select %0, %0, f32 1; return %1', 'select takes (i32, i32, i32), not (i32, i32, f32)'],
  ['return f64 1', 'return takes (i32), not (f64)'],
  ['%1: i32 = i32.clz %2; %2: i32 = i32.clz %0; return %1', 'does not dominate its use'],
  ['branch %0 -> b1, b2; b1: %1: i32 = i32.clz %0; jump -> b2; b2: return %1', 'does not dominate its use'],
  ['jump -> b1(i64 0); b1(%1: i32): return %1', 'b1 takes (i32) but is given (i64)'],
  ['branch %0 -> b1; b1: return %0', 'branch has the wrong number of edges'],
  ['jump -> b0(%0)', 'the blocks are out of order'],
  ['try -> b1, b2; b1: return %0; b2: jump -> b1', 'a guarded block has two ways in'],
  ['jump -> b1((ref exn) caught); b1(%1: (ref exn)): return %0', 'caught is used out of its place'],
  ['try -> b1, b2; b1: %1: i32 = call; return %1; b2: return %1', 'does not dominate its use'],
])('%s is refused', (code, fault) => {
  expect(() => verifyFunction(parse(code))).toThrow(fault);
});

test('a fault names the pass that made it', () => {
  const passes = [{ name: 'careless', run: (fn) => fn.blocks[0].body.pop() }];
  const context = { module: EMPTY_MODULE, optimise: true, exactNan: false, jit: true, verify: true };
  expect(() => runPasses(passes, parse('%1: i32 = i32.clz %0; return %1'), context)).toThrow(/^after careless, in b0/);
});
