// Analyses callers before callees, so that a function knows what all its calls pass.

import { BPF_PACKET_CONTEXTS } from '../../../../runtime/bpf/contexts.ts';
import type { BpfContextKind } from '../../../../runtime/bpf/description.ts';
import { movesPacket } from '../linux/helpers.ts';
import { type BpfModule, indexOfLink } from '../module.ts';
import { type Fact, INPUT_LENGTH, INPUT_START, join, OBSCURE, pointerInto, UNKNOWN, ZERO } from './facts.ts';
import { type Solution, solve } from './solve.ts';
import { ARGUMENT_REGISTERS } from './state.ts';
import { Transfer } from './transfer.ts';

const ANY_ARGUMENTS = ARGUMENT_REGISTERS.map(() => UNKNOWN);

function argumentsOfProgram(context: BpfContextKind): Fact[] {
  const given =
    context === 'memory' ? [INPUT_START, INPUT_LENGTH] : [pointerInto(BPF_PACKET_CONTEXTS[context].region), ZERO];
  return [...given, ZERO, ZERO, ZERO];
}

function asSeenByCallee(fact: Fact): Fact {
  if (fact === OBSCURE) return UNKNOWN;
  const { base, offset, room } = fact;
  return { base: base.kind === 'frame' ? { kind: 'callerFrame' } : base, offset, room };
}

/** Functions with each after all its callers. Those that recursion leads to have no such place, and are left out. */
function callersFirst({ code }: BpfModule): number[] {
  const callees = code.map((steps) => steps.filter(({ link }) => link.kind === 'function').map(indexOfLink));
  const callsWaiting = code.map(() => 0);
  for (const callee of callees.flat()) callsWaiting[callee]++;
  const order = [...code.keys()].filter((index) => callsWaiting[index] === 0);
  for (const caller of order) {
    for (const callee of callees[caller]) if (--callsWaiting[callee] === 0) order.push(callee);
  }
  return order;
}

export function analyse(module: BpfModule): Solution[] {
  const { description, code } = module;
  const packetsMove = description.helpers.some(({ name }) => movesPacket(name));
  const args = description.functions.map(({ isCallback }): readonly Fact[] | undefined =>
    isCallback ? ANY_ARGUMENTS : undefined,
  );
  const pass = (callee: number, facts: readonly Fact[]): void => {
    args[callee] = args[callee]?.map((known, index) => join(known, facts[index])) ?? facts;
  };
  for (const program of description.programs) pass(program.function, argumentsOfProgram(program.context));

  const solutions: Solution[] = [];
  for (const index of callersFirst(module)) {
    const solution = solve(code[index], args[index] ?? ANY_ARGUMENTS, new Transfer(description, packetsMove));
    solutions[index] = solution;
    for (const { id, steps } of solution.blocks) {
      const state = steps.some(({ link }) => link.kind === 'function') ? solution.states[id]?.copy() : undefined;
      if (state === undefined) continue;
      for (const step of steps) {
        if (step.link.kind === 'function')
          pass(
            step.link.index,
            ARGUMENT_REGISTERS.map((register) => asSeenByCallee(state.withRoom(state.registers[register]))),
          );
        solution.transfer.apply(state, step);
      }
    }
  }
  return code.map(
    (steps, index) => solutions[index] ?? solve(steps, ANY_ARGUMENTS, new Transfer(description, packetsMove)),
  );
}
