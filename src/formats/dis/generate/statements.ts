// Control flow, exceptions, and the choice among all kinds of statement.

import { NO_OPERAND, type Operand } from '../module.ts';
import { after, immediate, type Label, newLabel, POINTER, through } from './builder.ts';
import { call, callAny, callBuiltin, calleesOf, RESULT, spawnAndWait, useBufferedChannel } from './calls.ts';
import { type Scope, STRINGS, type TYPES } from './scope.ts';
import { assign, branchTo, compute, copy, reinterpret, useArray, useList, useRecord, useString } from './values.ts';

const PATTERNS = ['*', 'a*', 'abc', 'array bounds error', 'deref*', 'zero divide'];

const DECLARED_NAME = 'Fuzz.0.E';

function conditional(scope: Scope, depth: number): void {
  const { plan, choices } = scope;
  const [otherwise, end] = [newLabel(), newLabel()];
  branchTo(scope, otherwise);
  block(scope, depth);
  const hasElse = choices.chance(0.3);
  if (hasElse) plan.jump(end);
  plan.place(otherwise);
  if (hasElse) block(scope, depth);
  plan.place(end);
}

/** A loop that may have a second way in is irreducible. */
function loop(scope: Scope, depth: number): void {
  const { plan, choices } = scope;
  const [counter, inside] = [scope.temporary(), newLabel()];
  plan.move('movw', immediate(choices.between(1, 3)), counter);
  if (choices.chance(0.3)) branchTo(scope, inside);
  const header = plan.place();
  block(scope, depth);
  plan.place(inside);
  plan.emit('subw', immediate(1), NO_OPERAND, counter);
  plan.emit('bgtw', counter, immediate(0), header);
}

function dispatch(scope: Scope, [first, second, otherwise]: readonly Label[]): void {
  const { plan, choices } = scope;
  const [low, high] = [choices.pick([0, -1, -200]), choices.pick([2, 4, 300])];
  const big = (word: number): number[] => [word, word >> 31];
  const onWord = (): void =>
    plan.move('case', scope.source('word'), plan.table([2, low, 1, first, 1, high, second, otherwise]));
  const onBig = (): void => {
    const ranges = [...big(low), ...big(1), first, 0, ...big(1), 0, high, second, 0];
    plan.move('casel', scope.source('big'), plan.table([2, 0, ...ranges, otherwise]));
  };
  const onString = (): void =>
    plan.move('casec', scope.source('string'), plan.table([2, '', '9', first, 'a', 'b', second, otherwise]));
  const byIndex = (): void => {
    const index = scope.temporary();
    plan.emit('andw', scope.source('word'), immediate(3), index);
    plan.move('goto', index, after(plan.table([4, first, second, otherwise, first]), 4));
  };
  choices.weighted([
    [2, onWord],
    [plan.has('big') ? 2 : 0, onBig],
    [plan.has('string') ? 2 : 0, onString],
    [1, byIndex],
  ]);
}

function select(scope: Scope, depth: number): void {
  const { plan } = scope;
  const [first, second, end] = [newLabel(), newLabel(), newLabel()];
  dispatch(scope, [first, second, end]);
  plan.place(first);
  statement(scope, depth);
  plan.jump(end);
  plan.place(second);
  statement(scope, 0);
  plan.place(end);
}

/** Any computed jump may reach any `movpc`'s label, so only `init` has one. */
export function jumpToComputedPc(scope: Scope): void {
  const { plan, choices } = scope;
  const [pc, first, second] = [scope.temporary(), newLabel(), newLabel()];
  plan.move('movpc', first, pc);
  plan.unless('beqw', scope.source('word'), immediate(0), () => plan.move('movpc', second, pc));
  plan.jump(pc);
  plan.place(first);
  plan.emit(choices.pick(['nop', 'runt', 'eclr']));
  compute(scope);
  plan.place(second);
}

function raise(scope: Scope): void {
  const { plan, choices } = scope;
  if (!choices.chance(0.4)) {
    plan.emit('raise', plan.table([choices.pick(STRINGS.slice(1))]));
    return;
  }
  const object = scope.temporary(POINTER);
  plan.move('new', plan.type({ size: 8, pointers: [0] }), object);
  plan.move('movp', plan.table([DECLARED_NAME]), through(object));
  plan.emit('raise', object);
}

/** Returns the slot that receives the exception. With `takesAll`, the handler does nothing. */
export function guarded(scope: Scope, body: () => void, takesAll: boolean): Operand {
  const { plan, choices } = scope;
  const exception = scope.temporary(POINTER);
  const start = plan.code.length;
  body();
  const range = { slot: exception.value, start, end: plan.code.length, clears: -1, declared: 0 };
  if (takesAll) {
    plan.handlers.push({ ...range, labels: [], otherwise: range.end });
    return exception;
  }
  const end = newLabel();
  plan.jump(end);
  const { value: pc } = plan.place();
  statement(scope, 0);
  plan.place(end);
  const declared = Number(choices.chance(0.3));
  const patterns = [...(declared ? [DECLARED_NAME] : []), choices.pick(PATTERNS)];
  const clears = choices.chance(0.2)
    ? plan.type({ ...scope.routine.frame, pointers: [...scope.routine.frame.pointers] }).value
    : -1;
  const otherwise = choices.chance(0.5) ? end.value : -1;
  plan.handlers.push({ ...range, clears, declared, labels: patterns.map((pattern) => ({ pattern, pc })), otherwise });
  return exception;
}

export function leave(scope: Scope): void {
  const { plan, choices, routine } = scope;
  const { returns } = routine;
  const last = calleesOf(scope).find((callee) => callee !== routine && callee.returns === returns);
  if (returns && last && choices.chance(0.4)) call(scope, last, RESULT);
  else if (returns) assign(scope, returns, RESULT);
  // Then the result cannot wait to be returned.
  if (returns && choices.chance(0.1)) compute(scope);
  plan.emit('ret');
}

function endEarly(scope: Scope): void {
  const { plan, choices } = scope;
  const end = newLabel();
  branchTo(scope, end);
  choices.weighted([
    [8, () => raise(scope)],
    [scope.routine.returns ? 8 : 0, () => leave(scope)],
    [1, () => plan.emit('exit')],
  ]);
  plan.place(end);
}

export function statement(scope: Scope, depth: number): void {
  const { plan, choices } = scope;
  const having = (type: keyof typeof TYPES, weight: number): number => (plan.has(type) ? weight : 0);
  const nesting = (weight: number): number => (depth > 0 ? weight : 0);
  const mayCall = plan.routines.includes(scope.routine) && calleesOf(scope).length > 0;
  choices.part('statement', () =>
    choices.weighted([
      [16, () => compute(scope)],
      [5, () => copy(scope)],
      [2, () => reinterpret(scope)],
      [having('string', 8), () => useString(scope)],
      [having('array', 14), () => useArray(scope)],
      [having('list', 14), () => useList(scope)],
      [having('record', 8), () => useRecord(scope)],
      [mayCall ? 9 : 0, () => callAny(scope)],
      [1, () => callBuiltin(scope)],
      [1, () => useBufferedChannel(scope)],
      [2, () => endEarly(scope)],
      [nesting(3), () => conditional(scope, depth - 1)],
      [nesting(4), () => loop(scope, depth - 1)],
      [nesting(2), () => select(scope, depth - 1)],
      [nesting(3), () => void guarded(scope, () => block(scope, depth - 1), false)],
      [nesting(1), () => spawnAndWait(scope, (inner) => block(inner, 0))],
    ]),
  );
}

function block(scope: Scope, depth: number): void {
  scope.choices.many('block', 1, 2, () => statement(scope, depth));
}
