// Checks real eBPF objects, from Debian's packages libxdp1 and libbpf-tools, which must be installed.
//
// The packet filters of libxdp run on generated packets and rules, against a model of what xdp-filter(8) describes.
// The tracers of libbpf-tools read a kernel's memory, so they are compiled and only started.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { lstatSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { ENGINES } from './engines.mjs';
import { runChecks } from './run-checks.mjs';

const FILTER_COUNT = 10;
const LEAST_TRACER_COUNT = 52;
const PACKET_COUNT = 600;

const FLAG = { source: 1, destination: 2, tcp: 4, udp: 8 };
const ONE_HIT = 64n;
const VERDICTS = ['XDP_ABORTED', 'XDP_DROP', 'XDP_PASS'];

const filesOf = (name) => execFileSync('dpkg', ['-L', name]).toString().trim().split('\n');

let seed = 1;
function pick(items) {
  seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
  return items[(seed >>> 16) % items.length];
}

/** For each map, the keys that packets use. Half of them get rules. */
const eight = (make) => Array.from({ length: 8 }, (_, index) => make(index + 1));
const KEYS = {
  filter_ethernet: eight((n) => [2, 0, 0, 0, 0, n]),
  filter_ipv4: eight((n) => [192, 0, 2, n]),
  filter_ipv6: eight((n) => [0x20, 1, 0x0d, 0xb8, ...new Array(11).fill(0), n]),
  filter_ports: eight((n) => [n, 53, 0, 0]),
};
const RULE_FLAGS = [FLAG.source | FLAG.tcp, FLAG.destination | FLAG.udp, 15, FLAG.destination | FLAG.tcp];

/** Gives the bytes, and the rules that apply to them in the order they are tried. */
function makePacket() {
  const ends = (map, feature, flag = 0) => {
    const [destination, source] = [pick(KEYS[map]), pick(KEYS[map])];
    const tests = [
      { map, feature, key: destination, mask: FLAG.destination | flag },
      { map, feature, key: source, mask: FLAG.source | flag },
    ];
    return { destination, source, tests };
  };
  const [version, protocol] = [pick([4, 4, 6, 6, 'other']), pick(['tcp', 'udp', 'other'])];
  const mac = ends('filter_ethernet', 'eth');
  const link = [...mac.destination, ...mac.source, ...pick([[], [], [0x81, 0, 0, 7]])];
  if (version === 'other') return { bytes: [...link, 0x88, 0xcc, ...new Array(40).fill(0)], tests: mac.tests };

  const ip = ends(`filter_ipv${version}`, 'ip');
  const ports = ends('filter_ports', protocol, FLAG[protocol]);
  const number = { tcp: 6, udp: 17, other: 47 }[protocol];
  const options = pick([[], [1, 1, 1, 1]]);
  const addresses = [...ip.source, ...ip.destination];
  const network =
    version === 4
      ? [8, 0, 0x45 + options.length / 4, 0, 0, 40, 0, 0, 0, 0, 64, number, 0, 0, ...addresses, ...options]
      : [0x86, 0xdd, 0x60, 0, 0, 0, 0, 20, number, 64, ...addresses];
  const transport = [...ports.source.slice(0, 2), ...ports.destination.slice(0, 2), 0, 20, 0, 0, 0, 0, 0, 0, 0x50, 2];
  const bytes = [...link, ...network, ...transport, ...new Array(6).fill(0)];
  return { bytes, tests: [...mac.tests, ...ip.tests, ...(protocol === 'other' ? [] : ports.tests)] };
}

function checkFilter(path, load) {
  const [, policy, features] = /xdpfilt_(alw|dny)_(\w+)\.o$/.exec(path);
  const { programs, maps } = load(readFileSync(path)).instantiate().exports;
  const rules = Object.keys(KEYS)
    .filter((map) => map in maps)
    .flatMap((map) => RULE_FLAGS.map((flags, index) => ({ map, key: KEYS[map][index], flags, hits: 0n })));
  for (const { map, key, flags } of rules) maps[map].set(Uint8Array.from(key), flags);

  const totals = VERDICTS.map(() => [0n, 0n]);
  const send = (bytes, verdict) => {
    assert.equal(Object.values(programs)[0].run(bytes).verdict, verdict, Buffer.from(bytes).toString('hex'));
    totals[VERDICTS.indexOf(verdict)][0]++;
    totals[VERDICTS.indexOf(verdict)][1] += BigInt(bytes.length);
  };
  for (let count = 0; count < PACKET_COUNT; count++) {
    const { bytes, tests } = makePacket();
    const [hit] = tests
      .filter(({ feature }) => features === 'all' || features === feature)
      .flatMap(({ key, mask }) => rules.filter((rule) => rule.key === key && (rule.flags & mask) === mask));
    if (hit) hit.hits++;
    send(bytes, (hit !== undefined) === (policy === 'alw') ? 'XDP_DROP' : 'XDP_PASS');
  }
  send(makePacket().bytes.slice(0, 13), 'XDP_ABORTED');

  for (const { map, key, flags, hits } of rules)
    assert.equal(maps[map].get(Uint8Array.from(key)), BigInt(flags) + hits * ONE_HIT);
  for (const [verdict, total] of totals.entries()) {
    assert.ok(total[0] > 0n, `no packet had the verdict ${VERDICTS[verdict]}`);
    const { rx_packets, rx_bytes } = maps.xdp_stats_map.get(verdict);
    assert.deepEqual([rx_packets, rx_bytes], total);
  }
}

/** Each executable embeds its objects whole. The table of sections comes last in one. */
function embeddedObjects(file) {
  const objects = [];
  for (let at = file.indexOf('\x7fELF\x02\x01', 1); at >= 0; at = file.indexOf('\x7fELF\x02\x01', at + 1)) {
    if (file.readUInt16LE(at + 18) !== 247) continue;
    objects.push(file.subarray(at, at + Number(file.readBigUInt64LE(at + 40)) + 64 * file.readUInt16LE(at + 60)));
  }
  return objects;
}

/** Runs each program on zeros, twice. Whether it ends or faults, every engine must say the same. */
function startAll(object) {
  const [expected, ...others] = Object.values(ENGINES).map((load) => {
    const { programs, globals } = load(object).instantiate({
      clock: { monotonic: () => 1000n },
      stderr: { write() {} },
    }).exports;
    const outcomes = [...Object.values(programs), ...Object.values(programs)].map((program) => {
      try {
        return program.run(new Uint8Array(256)).r0;
      } catch (error) {
        if (error.name !== 'RuntimeError') throw error;
        return error.message;
      }
    });
    return { outcomes, globals: { ...globals } };
  });
  assert.ok(expected.outcomes.length > 0, 'it has no program');
  for (const actual of others) assert.deepEqual(actual, expected);
}

const xdpObjects = filesOf('libxdp1').filter((path) => path.endsWith('.o'));
const filters = xdpObjects.filter((path) => path.includes('xdpfilt_'));
const tracers = filesOf('libbpf-tools')
  .filter((path) => path.includes('bin/') && lstatSync(path).isFile())
  .flatMap((path) => embeddedObjects(readFileSync(path)).map((object) => ({ name: basename(path), object })));

await runChecks({
  [`there are ${filters.length} filters and ${tracers.length} tracers`]() {
    assert.equal(filters.length, FILTER_COUNT);
    assert.ok(tracers.length >= LEAST_TRACER_COUNT);
  },
  ...Object.fromEntries([
    ...filters.map((path) => [
      `${basename(path)} filters`,
      () => Object.values(ENGINES).map((load) => checkFilter(path, load)),
    ]),
    ...xdpObjects.map((path) => [`${basename(path)} starts`, () => startAll(readFileSync(path))]),
    ...tracers.map(({ name, object }, index) => [`tracer ${index + 1}, ${name}, starts`, () => startAll(object)]),
  ]),
});
