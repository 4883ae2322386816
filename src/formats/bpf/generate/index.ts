import type { BpfExports, BpfHelper } from '../../../../runtime/bpf/host/api.ts';
import { RuntimeError } from '../../../../runtime/errors.ts';
import type { Fuzzer, Observation, Run } from '../../../fuzz/fuzzer.ts';
import { findDominators } from '../../../ir/analysis/dominators.ts';
import { findLoops } from '../../../ir/analysis/loops.ts';
import { FUZZED_MAPS, generateProgram, HOST_HELPER } from './program.ts';

/** The length of each packet, and the number that the program finds in its context. */
const RUNS = [
  [48, 0],
  [17, 5],
  [31, 0x80000001],
  [7, 2],
];

function show(value: unknown): string {
  return JSON.stringify(value, (_, part) =>
    typeof part === 'bigint' || part instanceof Uint8Array ? `${part}` : part,
  );
}

function hasIrreducibleLoop({ program }: Run): boolean {
  return program.lift().functions.some(({ build }) => {
    const blocks = build?.().blocks;
    return blocks !== undefined && !findLoops(blocks, findDominators(blocks)).reducible;
  });
}

function observe(run: Run): Observation[] {
  const changeByte: BpfHelper = (address) => {
    const [byte] = memory.read(address, 1);
    memory.write(address, Uint8Array.of(byte + 1));
    return byte;
  };
  const host = { helpers: { [HOST_HELPER]: changeByte }, externs: { 7: 0x1122334455667788n } };
  const { programs, maps, memory } = run.executable.instantiate(host).exports as BpfExports;
  maps.jumps.set(1, 'main');
  if (run.translate === undefined && hasIrreducibleLoop(run)) run.count('with irreducible loops');
  return RUNS.flatMap(([length, number], index) => {
    const packet = Uint8Array.from({ length }, (_, at) => at * 37 + index);
    let outcome: string;
    try {
      outcome = show(programs.main.run(packet, { context: { ingress_ifindex: number }, cpu: index % 2 }));
      run.count('runs that ended');
    } catch (error) {
      if (!(error instanceof RuntimeError)) throw error;
      outcome = error.message;
      run.count('runs that faulted');
    }
    const contents = Object.values(maps).map((map) => map.entries(index % 2));
    return [{ fact: outcome }, { fact: show(contents) }];
  });
}

export const bpfFuzzer: Fuzzer = {
  generate: generateProgram,
  observe,
  settings: { context: 'xdp', cpus: '2', map: FUZZED_MAPS },
};
