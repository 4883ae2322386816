import { test } from 'vitest';
import { simplifyFlow } from '../../src/passes/simplify-flow.ts';
import { expectPasses } from './expect-pass.ts';

test.each([
  [
    'blocks that follow one another are joined',
    'call; jump -> next(%a); next(%x: i32): call %x; jump -> last; last: return %x',
    'call; call %a; return %a',
  ],
  [
    'a branch whose arms are empty goes',
    'branch %a -> one, two; one: jump -> merge(%b); two: jump -> merge(%b); merge(%x: i32): return %x',
    'return %b',
  ],
  [
    'a try of code that cannot throw goes',
    'try -> guarded, handler; guarded: %x: i32 = i32.load %a; return %x; handler: return %b',
    '%x: i32 = i32.load %a; return %x',
  ],
  [
    'an edge that decides a branch goes past it',
    `branch %a -> test(i32 0), arm
     arm: %x: i32 = call; jump -> test(%x)
     test(%flag: i32): branch %flag -> one, two
     one: return %a
     two: return %b`,
    `branch %a -> two, arm
     arm: %x: i32 = call; branch %x -> one, two
     one: return %a
     two: return %b`,
  ],
])('%s', (_, before, after) => expectPasses([simplifyFlow], before, after));

test.each([
  [
    'what follows a guarded block stays outside the guard',
    'try -> guarded, handler; guarded: call; jump -> next; next: call [1]; return %a; handler: return %b',
  ],
  [
    'a branch that passes different values stays',
    'branch %a -> merge(%a), merge(%b); merge(%x: i32): %y: i32 = i32.clz %x; return %y',
  ],
  ['an empty endless loop stays', 'jump -> loop; loop: jump -> loop'],
])('%s', (_, code) => expectPasses([simplifyFlow], code));
