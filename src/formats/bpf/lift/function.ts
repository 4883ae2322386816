// Lifts one function, replaying the analysis so as to know what holds before each instruction.

import type { BpfDescription } from '../../../../runtime/bpf/description.ts';
import type { Block, IrFunction } from '../../../ir/function.ts';
import { valuesOf } from '../analysis/facts.ts';
import { type CodeBlock, type Solution, statesLeaving } from '../analysis/solve.ts';
import type { State } from '../analysis/state.ts';
import { indexOfLink, type Step } from '../module.ts';
import { liftAtomic, liftLoad, liftPacketLoad, liftStore } from './access.ts';
import { liftArithmetic, liftCondition, liftSwap, signExtended } from './arithmetic.ts';
import { liftCall } from './calls.ts';
import { Lifting } from './context.ts';
import { callService } from './imports.ts';

function liftStep(lifting: Lifting, step: Step, after: State): void {
  const { out } = lifting;
  const { form, dst, link } = step;
  switch (form.kind) {
    case 'arithmetic':
      lifting.set(dst, liftArithmetic(lifting, step, form, valuesOf(after.registers[dst])));
      break;
    case 'extend': {
      const extended = signExtended(out, lifting.get(step.src), form.from);
      lifting.set(dst, form.width === 32 ? extended : out.op('i64.extend_i32_s', extended));
      break;
    }
    case 'swap':
      lifting.set(dst, liftSwap(lifting, step, form));
      break;
    case 'immediate':
      lifting.set(
        dst,
        link.kind === 'constant' ? out.i64(link.value) : callService(out, 'externAddress', out.i32(indexOfLink(step))),
      );
      break;
    case 'load':
      lifting.set(dst, liftLoad(lifting, step, form));
      break;
    case 'store':
      liftStore(lifting, step, form.size);
      break;
    case 'atomic':
      liftAtomic(lifting, step, form);
      break;
    case 'packet':
      liftPacketLoad(lifting, step, form.size);
      break;
    case 'call':
      liftCall(lifting, step);
      break;
  }
}

/** Ends a block. A way that the analysis has shown is never taken is left out. */
function leave(lifting: Lifting, block: CodeBlock, irBlockOf: (block: CodeBlock) => Block): void {
  const { out } = lifting;
  const last = block.steps[block.steps.length - 1];
  const leaving = statesLeaving(block, lifting.state);
  const targets = block.edges.filter((_, index) => leaving[index] !== undefined).map(({ target }) => irBlockOf(target));
  if (last.form.kind === 'exit') out.return([lifting.get(0)]);
  else if (last.form.kind === 'branch' && targets.length === 2)
    out.branch(liftCondition(lifting, last, last.form), targets[0], targets[1]);
  else if (targets.length === 1) out.jump(targets[0]);
  else out.trap('unreachable');
}

export function liftFunction(description: BpfDescription, { blocks, states, transfer }: Solution): IrFunction {
  const lifting = new Lifting(description, transfer);
  const { out } = lifting;
  const reached = new Map<CodeBlock, Block>();
  const irBlockOf = (block: CodeBlock): Block => {
    if (!reached.has(block)) reached.set(block, out.newBlock());
    return reached.get(block) as Block;
  };
  out.jump(irBlockOf(blocks[0]));
  for (const [block, irBlock] of reached) {
    out.switchTo(irBlock);
    lifting.state = states[block.id] as State;
    for (const step of block.steps) {
      const after = lifting.state.copy();
      transfer.apply(after, step);
      out.place = step.place;
      liftStep(lifting, step, after);
      lifting.state = after;
    }
    leave(lifting, block, irBlockOf);
  }
  return out.finish();
}
