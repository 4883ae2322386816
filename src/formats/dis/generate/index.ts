// Generates well-typed modules that terminate.

import { DIS_INIT } from '../../../../runtime/dis/machine.ts';
import type { Choices } from '../../../fuzz/choices.ts';
import type { Fuzzer } from '../../../fuzz/fuzzer.ts';
import { FLAG_HANDLERS, FLAG_IMPORTS } from '../module.ts';
import { immediate, POINTER } from './builder.ts';
import { call, SYS_IMPORTS } from './calls.ts';
import { encodeModule } from './encode.ts';
import { observeDis } from './observe.ts';
import { LOCALS_SLOT, Plan, Scope, slot } from './scope.ts';
import { guarded, jumpToComputedPc, leave, statement } from './statements.ts';

const MAX_NESTING = 2;

/** The data holds a reference to its own module, and so outlives the program. `init` ends by copying its locals there. */
function generateInit(scope: Scope): void {
  const { plan, choices } = scope;
  plan.emit('load', plan.table(['$self']), immediate(0), plan.self);
  const body = (): void => {
    if (choices.chance(0.03)) jumpToComputedPc(scope);
    choices.many('step', 1, 3, () => statement(scope, MAX_NESTING));
    const callee = plan.routines.at(1);
    if (callee) call(scope, callee, callee.returns && scope.direct(callee.returns));
  };
  const exception = guarded(scope, body, true);
  plan.move('movp', exception, plan.global(POINTER));
  plan.emit('movmp', slot(LOCALS_SLOT), plan.type(plan.record), plan.global(plan.record));
  plan.emit('ret');
}

function generateCallee(scope: Scope): void {
  scope.choices.many('step', 1, 2, () => statement(scope, MAX_NESTING - 1));
  leave(scope);
}

/** Never run. It is what shows the compiler which pointer stands for nil. */
function clearTemporaries(plan: Plan): void {
  for (let count = 0; count < 3; count++) plan.move('movp', plan.nil, slot(LOCALS_SLOT));
}

function generate(choices: Choices): Uint8Array {
  const plan = new Plan(choices);
  const [init] = plan.routines;
  plan.exported.push(init);
  for (const routine of plan.routines) {
    plan.place(routine.entry);
    choices.part('function', () =>
      (routine === init ? generateInit : generateCallee)(new Scope(choices, plan, routine)),
    );
  }
  for (const thread of plan.threads) choices.part('thread', thread);
  if (!choices.chance(0.2)) clearTemporaries(plan);
  const exports = plan.exported.map(({ entry, frame }, index) => ({
    ...(index === 0 ? DIS_INIT : { name: `f${index}`, signature: index }),
    pc: entry.value,
    type: plan.type(frame).value,
  }));
  return encodeModule({
    name: 'Fuzz',
    flags: FLAG_IMPORTS | FLAG_HANDLERS,
    entry: exports[0],
    code: plan.code,
    dataSize: plan.data.size,
    types: plan.types,
    data: plan.items.map((item) => item()),
    exports,
    imports: [exports, SYS_IMPORTS],
    handlers: plan.handlers,
    sourcePath: 'fuzz.b',
  });
}

export const fuzzer: Fuzzer = { generate, observe: observeDis };
