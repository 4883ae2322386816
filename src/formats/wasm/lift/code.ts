// Lifts a validated function body or constant expression, one instruction at a time.

import type { Block, IrFunction, Value } from '../../../ir/function.ts';
import type { Signature } from '../../../ir/types.ts';
import { InputError } from '../../../support/errors.ts';
import { INSTRUCTIONS, type Instruction } from '../../../wasm-binary/instructions/index.ts';
import type { Expression, LocalRun } from '../module.ts';
import { CONTROL_LIFTERS } from './control.ts';
import { EXCEPTION_LIFTERS } from './exceptions.ts';
import { NUMERIC_LIFTERS, sameNamedOp } from './numeric.ts';
import { REFERENCE_LIFTERS } from './references.ts';
import { type Lifter, type Lifters, LiftState, type ModuleContext } from './state.ts';
import { atomicAccess, STORAGE_LIFTERS } from './storage.ts';
import { VECTOR_LIFTERS } from './vector.ts';

const NAMED_LIFTERS: Lifters = {
  ...CONTROL_LIFTERS,
  ...EXCEPTION_LIFTERS,
  ...NUMERIC_LIFTERS,
  ...STORAGE_LIFTERS,
  ...REFERENCE_LIFTERS,
  ...VECTOR_LIFTERS,
};

const unsupported: Lifter = ({ cursor }, { name }) => {
  throw new InputError('unsupported', `the instruction ${name} cannot be compiled`, { offset: cursor.offset });
};

const LIFTERS = new Map<Instruction, Lifter>(
  INSTRUCTIONS.map((instruction) => [
    instruction,
    NAMED_LIFTERS[instruction.name] ?? atomicAccess(instruction) ?? sameNamedOp(instruction) ?? unsupported,
  ]),
);

/** Passes over code that cannot run, and gives the instruction that ends it or starts another arm. */
function skipUnreachable({ cursor }: LiftState): Instruction {
  for (let depth = 0; ; ) {
    const instruction = cursor.next();
    const { name, immediates } = instruction;
    const closes = name === 'end' || name === 'delegate';
    if (depth === 0 && (closes || name === 'else' || name === 'catch' || name === 'catch_all')) return instruction;
    if (immediates === 'block' || immediates === 'tryTable') depth++;
    else if (closes) depth--;
  }
}

function liftInstructions(state: LiftState): void {
  const { out, cursor, frames } = state;
  while (frames.length > 0) {
    const instruction = state.reachable ? cursor.next() : skipUnreachable(state);
    out.place = cursor.offset;
    (LIFTERS.get(instruction) as Lifter)(state, instruction);
  }
}

function setParams(state: LiftState, values: readonly Value[]): void {
  for (const [index, value] of values.entries()) state.out.set(state.local(index), value);
}

/** A tail call of a function to itself is a loop, in which the other locals start afresh each time. */
function fillRestart(state: LiftState, restart: Block, body: Block): void {
  const { out } = state;
  out.switchTo(restart);
  for (const variable of state.locals.values()) out.set(variable, out.fn.defaultValue(variable.type));
  setParams(state, restart.params);
  out.jump(body);
}

export function liftCode(
  context: ModuleContext,
  signature: Signature,
  code: Expression & { locals?: readonly LocalRun[] },
  functionIndex?: number,
): IrFunction {
  const state = new LiftState(context, signature, code, code.locals ?? [], functionIndex);
  const { out, frames } = state;
  const body = out.newBlock();
  setParams(state, out.params);
  out.jump(body);
  out.switchTo(body);

  frames.push({ results: signature.results, height: 0, handler: undefined });
  liftInstructions(state);
  if (state.reachable) out.return(state.popMany(signature.results.length));
  if (state.restart) fillRestart(state, state.restart, body);
  return out.finish();
}
