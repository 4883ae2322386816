// The helpers that run more of the program, and those that drive its loops.

import { BPF_E2BIG, BPF_EINVAL, BPF_ENOENT } from '../errors.ts';
import { BPF_FIRST_CODE_ADDRESS, BPF_FRAME_SIZE, BPF_LAST_FRAME } from '../layout.ts';
import { BpfProgramArray } from '../maps/collections.ts';
import { BpfTable } from '../maps/table.ts';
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

/** The function that r2 names. It runs in the next frame, and the result says whether it asked to stop. */
function callbackOf(call: BpfCall): () => boolean {
  const { machine } = call;
  const index = call.u64(2) - BPF_FIRST_CODE_ADDRESS;
  if (!machine.description.functions[index]?.isCallback) call.fault('r2 is not a function');
  if (call.frame === BPF_LAST_FRAME) machine.faultTooDeep(call.place);
  const callback = machine.engine.callback(index);
  return () => {
    callback(call.frame + BPF_FRAME_SIZE);
    return (machine.low(0) | machine.high(0)) !== 0;
  };
}

function loop(call: BpfCall): number {
  const { machine } = call;
  const count = call.u32(1);
  const stops = callbackOf(call);
  const [contextLow, contextHigh] = [machine.low(3), machine.high(3)];
  if (call.u64(4) !== 0) return BPF_EINVAL;
  if (count > MAX_LOOPS) return BPF_E2BIG;
  for (let round = 0; round < count; round++) {
    machine.setHalves(1, round, 0);
    machine.setHalves(2, contextLow, contextHigh);
    for (let register = 3; register <= 5; register++) machine.setHalves(register, 0, 0);
    if (stops()) return round + 1;
  }
  return count;
}

/** Visits the keys that the map had at the start, and still has when their turn comes. */
function forEachElement(call: BpfCall): number {
  const { machine } = call;
  const table = call.map(1, BpfTable);
  const stops = callbackOf(call);
  const [handle, context] = [machine.register(1), machine.register(3)];
  if (call.u64(4) !== 0) return BPF_EINVAL;
  let visited = 0;
  for (const key of table.keys()) {
    const address = table.lendKey(key, call.frame);
    const entry = table.find(address);
    if (entry === 0) continue;
    visited++;
    const args = [handle, address, table.valueAt(entry, machine.cpu), context, 0];
    for (const [index, value] of args.entries()) machine.setRegister(index + 1, value);
    if (stops()) break;
  }
  return visited;
}

export const BPF_CONTROL_HELPERS: Readonly<Record<string, BpfBuiltIn>> = {
  tail_call: tailCall,
  loop,
  for_each_map_elem: forEachElement,
};

/** The kernel functions behind `bpf_for`. The iterator is two ints: the number last given, and the end. */
export const BPF_ITERATOR_FUNCTIONS: Readonly<Record<string, BpfBuiltIn>> = {
  bpf_iter_num_new(call: BpfCall): number {
    const iterator = call.target(1, 8);
    const count = call.i32(3) - call.i32(2);
    const isValid = count >= 0 && count <= MAX_LOOPS;
    call.machine.space.setWord(iterator, isValid ? call.i32(2) - 1 : 0);
    call.machine.space.setWord(iterator + 4, isValid ? call.i32(3) : 0);
    if (isValid) return 0;
    return count < 0 ? BPF_EINVAL : BPF_E2BIG;
  },
  bpf_iter_num_next(call: BpfCall): number | bigint {
    const { space } = call.machine;
    const iterator = call.target(1, 8);
    const next = (space.word(iterator) + 1) | 0;
    if (next >= space.word(iterator + 4)) return 0;
    space.setWord(iterator, next);
    return call.machine.register(1);
  },
  bpf_iter_num_destroy: () => 0,
};
