// Statements that call functions, modules and built-ins, and that use threads and channels.

import { DIS_SYS_FUNCTIONS } from '../../../../runtime/dis/builtins/sys.ts';
import { DIS_FILE_FUNCTIONS } from '../../../../runtime/dis/builtins/sys-files.ts';
import type { Imported } from '../../../../runtime/dis/image.ts';
import { DIS_FRAME } from '../../../../runtime/dis/memory/layout.ts';
import { NO_OPERAND, type Operand } from '../module.ts';
import type { Mnemonic } from '../opcodes.ts';
import { after, immediate, Layout, newLabel, POINTER, through, WORD } from './builder.ts';
import { DEPTH_SLOT, LOCALS_SLOT, type Routine, Scope, slot, TYPES, type Type } from './scope.ts';
import { assign } from './values.ts';

export const SYS_IMPORTS: readonly Imported[] = [
  { name: 'print', signature: DIS_FILE_FUNCTIONS.print.signature },
  { name: 'tokenize', signature: DIS_SYS_FUNCTIONS.tokenize.signature },
];

export const RESULT: Operand = through(slot(DIS_FRAME.result));

/** A function calls only itself and those after it. */
export function calleesOf({ plan, routine }: Scope): Routine[] {
  return plan.routines.slice(Math.max(1, plan.routines.indexOf(routine)));
}

/** A new reference to the module itself, or the one that `init` loaded, and the callee's index in it. */
function linkTo(scope: Scope, callee: Routine): [module: Operand, index: Operand] {
  const { plan, choices } = scope;
  if (!plan.exported.includes(callee)) plan.exported.push(callee);
  const index = plan.exported.indexOf(callee);
  if (!choices.chance(0.3)) return [plan.self, immediate(index)];
  const module = scope.temporary(POINTER);
  plan.move('self', NO_OPERAND, module);
  return [module, immediate(-index - 1)];
}

/** `target` is where the result goes, and must outlast the call. */
export function call(scope: Scope, callee: Routine, target: Operand | undefined, mayNest = true): void {
  const { plan, choices } = scope;
  const holder = scope.temporary();
  const link = choices.chance(0.2) ? linkTo(scope, callee) : undefined;
  const fillArgument = (): void => {
    const { type, offset } = choices.pick(plan.fields);
    const argument = through(holder, LOCALS_SLOT + offset);
    const inner = calleesOf(scope).find((other) => other !== scope.routine && other.returns === type);
    if (mayNest && inner && choices.chance(0.4)) call(scope, inner, argument, false);
    else assign(scope, type, argument);
  };
  const emitCall = (): void => {
    if (link) plan.emit('mframe', ...link, holder);
    else plan.move('frame', plan.type(callee.frame), holder);
    if (callee === scope.routine) plan.emit('subw', immediate(1), slot(DEPTH_SLOT), through(holder, DEPTH_SLOT));
    else plan.move('movw', immediate(choices.below(3)), through(holder, DEPTH_SLOT));
    choices.many('argument', 0, 2, fillArgument);
    if (target) plan.move('lea', target, through(holder, DIS_FRAME.result));
    if (link) plan.emit('mcall', holder, link[1], link[0]);
    else plan.move('call', holder, callee.entry);
  };
  if (callee === scope.routine) plan.unless('blew', slot(DEPTH_SLOT), immediate(0), emitCall);
  else emitCall();
}

export function callAny(scope: Scope): void {
  const { plan, choices } = scope;
  const callee = choices.pick(calleesOf(scope));
  const { returns } = callee;
  const inRecord = (type: Type): Operand => scope.field(type, through(scope.filled('record', scope.local('record'))));
  const isInRecord = plan.has('record') && choices.chance(0.2);
  call(scope, callee, returns && (isInRecord ? inRecord(returns) : scope.direct(returns)));
}

/** One that takes a frame of the caller's making, or one that gives a tuple. */
export function callBuiltin(scope: Scope): void {
  const { plan, choices } = scope;
  const [holder, result] = [scope.temporary(), scope.temporary(TYPES.pair)];
  const first = through(holder, DIS_FRAME.arguments);
  const tokenizes = plan.has('string') && choices.chance(0.5);
  plan.unless('bnew', plan.nil, plan.sys, () => plan.emit('load', plan.table(['$Sys']), immediate(1), plan.sys));
  if (tokenizes) {
    plan.emit('mframe', plan.sys, immediate(1), holder);
    assign(scope, 'string', first);
    plan.move('movp', plan.table([' b']), after(first, 4));
  } else {
    plan.move('frame', plan.type({ size: DIS_FRAME.arguments + 8, pointers: [DIS_FRAME.arguments] }), holder);
    plan.move('movp', plan.table(['%d\n']), first);
    assign(scope, 'word', after(first, 4));
  }
  plan.move('lea', result, through(holder, DIS_FRAME.result));
  plan.emit('mcall', holder, immediate(Number(tokenizes)), plan.sys);
  plan.move('movw', result, scope.variable('word'));
}

function newChannel(scope: Scope, capacity: number): Operand {
  const { plan } = scope;
  const channel = scope.temporary(POINTER);
  const op = `newc${TYPES[plan.element].suffix}` as Mnemonic;
  plan.emit(op, plan.sizeOperand(plan.element), immediate(capacity), channel);
  return channel;
}

/** An `alt` of one entry. */
function alternate(scope: Scope, op: 'alt' | 'nbalt', sends: boolean, channel: Operand, value: Operand): void {
  const { plan } = scope;
  const table = scope.temporary({ size: 16, pointers: [] });
  plan.move('movw', immediate(Number(sends)), table);
  plan.move('movw', immediate(Number(!sends)), after(table, 4));
  plan.move('movw', channel, after(table, 8));
  plan.move('lea', value, after(table, 12));
  const chosen = scope.temporary();
  plan.move(op, table, chosen);
  plan.emit('addw', chosen, NO_OPERAND, scope.direct('word'));
}

export function useBufferedChannel(scope: Scope): void {
  const { plan, choices } = scope;
  const channel = newChannel(scope, choices.between(1, 2));
  plan.move('send', scope.source(plan.element), channel);
  if (choices.chance(0.4)) alternate(scope, 'nbalt', choices.chance(0.5), channel, scope.direct(plan.element));
  else plan.move('recv', channel, scope.variable(plan.element));
}

/** The spawner waits for the new thread's last act, so what they do is the same however their turns fall. */
export function spawnAndWait(scope: Scope, body: (inner: Scope) => void): void {
  const { plan, choices } = scope;
  const thread: Routine = { entry: newLabel(), frame: new Layout(LOCALS_SLOT), returns: undefined };
  thread.frame.add(plan.record);
  const reply = slot(thread.frame.add(POINTER));
  const [channel, holder] = [newChannel(scope, choices.below(2)), scope.temporary(WORD)];
  const link = choices.chance(0.3) ? linkTo(scope, thread) : undefined;
  if (link) plan.emit('mframe', ...link, holder);
  else plan.move('frame', plan.type(thread.frame), holder);
  plan.move('movp', channel, through(holder, reply.value));
  if (link) plan.emit('mspawn', holder, link[1], link[0]);
  else plan.move('spawn', holder, thread.entry);
  if (choices.chance(0.3)) alternate(scope, 'alt', false, channel, scope.direct(plan.element));
  else plan.move('recv', channel, scope.direct(plan.element));

  plan.threads.push(() => {
    const inner = new Scope(choices, plan, thread);
    const { value: start } = plan.place(thread.entry);
    body(inner);
    const end = plan.code.length;
    const { value: exception } = inner.temporary(POINTER);
    plan.handlers.push({ slot: exception, start, end, clears: -1, declared: 0, labels: [], otherwise: end });
    plan.move('send', inner.local(plan.element), reply);
    plan.emit('ret');
  });
}
