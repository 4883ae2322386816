// Compares eBPF compiled by Bytelift with the reference interpreter, and with the same C built by `clang -O2`.
//
//   node bench/bpf.mjs [KERNEL...]
//
// A time is the least CPU time of several alternating samples. It exits with 1 if any result differs from native's.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compile, interpret } from '../dist/src/index.js';

const SAMPLE_NANOSECONDS = 20e6;
const SAMPLES = 8;
const PACKET_SIZE = 64;
const PACKET_COUNT = 1024;
const FLOW_COUNT = 256;

const fixture = (name) => fileURLToPath(new URL(`../fixtures/bpf/${name}`, import.meta.url));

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

/** One round of a kernel. The XDP program is called once for each packet, so it also pays for the host's API. */
function roundOf(program) {
  if (program.section !== 'xdp') return { run: () => program.call(input), result: () => program.run(input).r0 };
  const run = () => {
    let sum = 0;
    for (let index = 0; index < packets.length; index++) sum += program.call(packets[index]);
    return sum;
  };
  return { run, result: () => BigInt(run()) };
}

function nanosecondsOf(run, rounds) {
  const before = process.cpuUsage();
  for (let round = 0; round < rounds; round++) run();
  const { user, system } = process.cpuUsage(before);
  return ((user + system) * 1000) / rounds;
}

/** Doubles the work until a sample is long enough, which also warms the code up. */
function sampler(time) {
  let rounds = 1;
  while (Math.min(time(rounds), time(rounds)) * rounds < SAMPLE_NANOSECONDS) rounds *= 2;
  return () => time(rounds);
}

function measure(name, engines, executable) {
  const natively = (rounds) =>
    execFileSync(executable, [name, `${rounds}`], { input })
      .toString()
      .split(' ');
  const rounds = engines.map(({ programs }) => roundOf(programs[name]));
  const expected = BigInt(natively(1)[0]);
  if (rounds.some(({ result }) => result() !== expected)) throw new Error(`${name} gives a wrong result`);
  const timers = rounds.map(({ run }) => sampler((count) => nanosecondsOf(run, count)));
  timers.push(sampler((count) => Number(natively(count)[1])));
  const samples = Array.from({ length: SAMPLES }, () => timers.map((timer) => timer()));
  return timers.map((_, index) => Math.min(...samples.map((sample) => sample[index])));
}

const object = readFileSync(fixture('kernels.o'));
const compiled = await import(`data:text/javascript,${encodeURIComponent(compile(object).code)}`);
const engines = [interpret(object), compiled].map(({ instantiate }) => instantiate().exports);
const allKernels = Object.keys(engines[0].programs);
const row = (name, ...cells) => console.log(name.padEnd(12) + cells.map((cell) => cell.padStart(16)).join(''));

const folder = mkdtempSync(join(tmpdir(), 'bytelift-bpf-'));
try {
  const executable = join(folder, 'native');
  execFileSync('clang', ['-O2', fixture('native.c'), '-o', executable], { stdio: 'inherit' });
  row('kernel', 'interpreter, us', 'compiled, us', 'native, us', 'interp/compiled', 'compiled/native');
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : allKernels) {
    if (!allKernels.includes(name)) throw new Error(`the kernels are ${allKernels.join(', ')}`);
    const times = measure(name, engines, executable);
    const [interpreted, ours, native] = times;
    row(
      name,
      ...times.map((time) => (time / 1000).toFixed(1)),
      (interpreted / ours).toFixed(0),
      (ours / native).toFixed(2),
    );
  }
} finally {
  rmSync(folder, { recursive: true });
}
