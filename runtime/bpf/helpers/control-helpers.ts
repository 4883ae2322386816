// The helpers that run more of the program.

import { BPF_E2BIG, BPF_EINVAL, BPF_ENOENT } from '../errors.ts';
import { BPF_FIRST_CODE_ADDRESS, BPF_FRAME_SIZE, BPF_LAST_FRAME } from '../layout.ts';
import { BpfProgramArray } from '../maps/index.ts';
import type { BpfBuiltIn, BpfCall } from './call.ts';

const MAX_TAIL_CALLS = 33;
const MAX_LOOPS = 1 << 23;

/** The target takes over the caller's frame. Chains are short, so it can be an ordinary call of the host. */
function tailCall(call: BpfCall): number | undefined {
  const { machine } = call;
  const name = call.map(2, BpfProgramArray).programs.get(call.u32(3));
  const target = machine.description.programs.find((program) => program.name === name);
  if (target === undefined || machine.tailCalls === MAX_TAIL_CALLS) return BPF_ENOENT;
  if (target.context !== machine.running?.context) call.fault(`${target.name} is a program of another type`);
  machine.tailCalls++;
  machine.enterProgram(machine.engine.entry(target.function), call.frame);
  return undefined;
}

function loop(call: BpfCall): number {
  const { machine } = call;
  const count = call.u32(1);
  const index = call.u64(2) - BPF_FIRST_CODE_ADDRESS;
  const [contextLow, contextHigh] = [machine.low(3), machine.high(3)];
  if (!machine.description.functions[index]?.isCallback) call.fault('r2 is not a function');
  if (call.u64(4) !== 0) return BPF_EINVAL;
  if (count > MAX_LOOPS) return BPF_E2BIG;
  if (call.frame === BPF_LAST_FRAME) machine.faultTooDeep(call.place);
  const callback = machine.engine.entry(index);
  for (let round = 0; round < count; round++) {
    callback(call.frame + BPF_FRAME_SIZE, round, contextLow, contextHigh);
    if ((machine.low(0) | machine.high(0)) !== 0) return round + 1;
  }
  return count;
}

export const BPF_CONTROL_HELPERS: Readonly<Record<string, BpfBuiltIn>> = { tail_call: tailCall, loop };
