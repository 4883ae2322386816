import { test } from 'vitest';
import { inlineSmallFunctions } from '../../src/passes/inline.ts';
import { moduleOf } from '../ir/functions.ts';
import { expectPasses, parseCode } from './expect-pass.ts';

const CALLER = '%x: i32 = call %b, i32 4; %y: i32 = call %x, %a; return %y';
const LOAD = '%x: i32 = i32.load %a; return %x';

function expectInlined(callee: string, after: string, name?: string) {
  const module = moduleOf(() => parseCode(callee));
  expectPasses([inlineSmallFunctions], CALLER, after, { ...module, functions: [{ ...module.functions[0], name }] });
}

test('each call of a small function gets a copy of its own', () => {
  expectInlined(
    '%x: i32 = i32.sub %a, %b; return %x',
    '%x: i32 = i32.sub %b, i32 4; %y: i32 = i32.sub %x, %a; return %y',
  );
});

test('a function that may trap keeps its frame if it has a name to show there', () => {
  expectInlined(LOAD, '%x: i32 = i32.load %b; %y: i32 = i32.load %x; return %y');
  expectInlined(LOAD, CALLER, 'peek');
});

test('a function that calls itself stays a call', () => {
  expectInlined('%x: i32 = call %b, %a; return %x', CALLER);
});
