// The C kernels of fixtures/bpf/kernels.c as eBPF, compiled both ways and interpreted, and as native code from `clang -O2`.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { interpret } from '../../dist/src/index.js';
import { loadCompiled, timeEngines } from '../support/measure.mjs';

const PACKET_SIZE = 64;
const PACKET_COUNT = 1024;
const FLOW_COUNT = 256;
const NATIVE_ROUNDS = 2000;

const fixture = (name) => fileURLToPath(new URL(`../../fixtures/bpf/${name}`, import.meta.url));

/** Mostly TCP and UDP over IPv4, some of it in a VLAN, and some ARP. The hashes take the same bytes as one buffer. */
function makePackets() {
  let seed = 1;
  const random = (bound) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
    return (seed >>> 12) % bound;
  };
  return Array.from({ length: PACKET_COUNT }, () => {
    const packet = Uint8Array.from({ length: PACKET_SIZE }, () => random(256));
    const flow = random(FLOW_COUNT);
    const vlan = random(8) === 0 ? [0x81, 0, 0, 1] : [];
    const type = random(16) === 0 ? [8, 6] : [8, 0];
    const ip = [0x45, 0, 0, 46, 0, 0, 0, 0, 64, flow % 3 ? 6 : 17, 0, 0, 10, 0, 0, flow, 10, 1, 0, flow % 7];
    packet.set([...vlan, ...type, ...ip, 0x80, flow, 1, 187], 12);
    return packet;
  });
}

const packets = makePackets();
const input = Buffer.concat(packets);

/** The XDP program is called once for each packet, so it also pays for the host's API. */
function stepOf(program) {
  if (program.section !== 'xdp') return () => program.call(input);
  return () => {
    let sum = 0;
    for (let index = 0; index < packets.length; index++) sum += program.call(packets[index]);
    return sum;
  };
}

function runNatively(executable, name) {
  const output = execFileSync(executable, [name, `${NATIVE_ROUNDS}`], { input, encoding: 'utf8' });
  const [result, nanoseconds] = output.split(' ');
  return { expected: Number(BigInt.asIntN(32, BigInt(result))), milliseconds: Number(nanoseconds) / 1e6 };
}

export async function* measure(isWanted) {
  const object = readFileSync(fixture('kernels.o'));
  const [compiled, wasm, interpreted] = [
    await loadCompiled(object),
    await loadCompiled(object, { emit: 'wasm' }),
    interpret(object),
  ].map(({ instantiate }) => instantiate().exports.programs);
  const folder = mkdtempSync(join(tmpdir(), 'bytelift-bpf-'));
  try {
    const executable = join(folder, 'native');
    execFileSync('clang', ['-O2', fixture('native.c'), '-o', executable], { stdio: 'inherit' });
    for (const name of Object.keys(compiled).filter(isWanted)) {
      const { expected, milliseconds } = runNatively(executable, name);
      const steps = {
        compiled: stepOf(compiled[name]),
        wasm: stepOf(wasm[name]),
        interpreter: stepOf(interpreted[name]),
      };
      const { times } = await timeEngines(name, steps, { expected });
      yield { name, times: { ...times, 'clang -O2': milliseconds } };
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
