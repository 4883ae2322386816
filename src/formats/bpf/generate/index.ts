import type { BpfExports, BpfHelper } from '../../../../runtime/bpf/host/api.ts';
import { RuntimeError } from '../../../../runtime/errors.ts';
import type { Fuzzer, Observation, Run } from '../../../fuzz/fuzzer.ts';
import { FUZZED_MAPS, generateProgram, HOST_HELPER } from './program.ts';

/** The length of each packet, and the number that the program finds in its context. */
const RUNS = [
  [48, 0],
  [17, 5],
  [31, 0x80000001],
  [7, 2],
];

function observe(run: Run): Observation[] {
  const changeByte: BpfHelper = (address) => {
    const [byte] = memory.read(address, 1);
    memory.write(address, Uint8Array.of(byte + 1));
    return byte;
  };
  const host = { helpers: { [HOST_HELPER]: changeByte }, externs: { 7: 0x1122334455667788n } };
  const { programs, maps, memory } = run.executable.instantiate(host).exports as BpfExports;
  maps.jumps.set(1, 'main');
  const outcomes = RUNS.map(([length, number], index) => {
    const packet = Uint8Array.from({ length }, (_, at) => at * 37 + index);
    try {
      const outcome = programs.main.run(packet, { context: { ingress_ifindex: number }, cpu: index % 2 });
      run.count('runs that ended');
      return `r0 = 0x${outcome.r0.toString(16)}, packet = ${outcome.data}`;
    } catch (error) {
      if (!(error instanceof RuntimeError)) throw error;
      run.count('runs that faulted');
      return error.message;
    }
  });
  const contents = Object.values(maps).map((map) => `${map.name}: ${map.entries().join('; ')}`);
  return [...outcomes, ...contents, `on CPU 1: ${maps.percpu.entries(1).join('; ')}`].map((fact) => ({ fact }));
}

export const bpfFuzzer: Fuzzer = {
  generate: generateProgram,
  observe,
  settings: { context: 'xdp', cpus: '2', map: FUZZED_MAPS },
};
