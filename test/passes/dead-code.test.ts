import { test } from 'vitest';
import { removeDeadCode } from '../../src/passes/dead-code.ts';
import { expectPasses } from './expect-pass.ts';

test('unused arithmetic and reads go, with what only they use', () => {
  expectPasses([removeDeadCode], '%x: i32 = global.get; %y: i32 = i32.add %x, %a; return %b', 'return %b');
});

test.each(['i32.div_u %a, %b', 'i32.load %a', 'call %a', 'memory.grow %a'])('an unused %s stays', (instruction) => {
  expectPasses([removeDeadCode], `%x: i32 = ${instruction}; return %b`);
});

test('a counter that only feeds itself goes', () => {
  expectPasses(
    [removeDeadCode],
    `jump -> loop(i32 0, %a)
     loop(%count: i32, %p: i32):
       %more: i32 = i32.add %count, i32 1
       %next: i32 = i32.load %p
       branch %next -> loop(%more, %next), done
     done: return %p`,
    `jump -> loop(%a)
     loop(%p: i32):
       %next: i32 = i32.load %p
       branch %next -> loop(%next), done
     done: return %p`,
  );
});
