import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SourceMapConsumer } from 'source-map';
import { expect, test } from 'vitest';
import { readCapture } from '../../../dist/src/formats/bpf/pcap.js';
import { compile } from '../../../dist/src/index.js';
import { bytelift, node } from '../../processes.ts';
import { scratchFolder } from '../../scratch.ts';
import { fixture } from './engines.ts';

const FIREWALL = 'fixtures/bpf/firewall.o';

const withTtl = (ttl: number) => Buffer.from(`${'00'.repeat(12)}0800${'00'.repeat(8)}0${ttl}${'00'.repeat(13)}`, 'hex');
const PACKETS = [1, 5, 9].map(withTtl);

function words(order: 'LE' | 'BE', ...values: number[]) {
  const buffer = Buffer.from(Uint32Array.from(values).buffer);
  return order === 'LE' ? buffer : buffer.swap32();
}

function pcap(order: 'LE' | 'BE', linkType = 1) {
  const records = PACKETS.flatMap((packet) => [words(order, 0, 0, packet.length, packet.length), packet]);
  return Buffer.concat([words(order, 0xa1b2c3d4, 0, 0, 0, 0xffff, linkType), ...records]);
}

function pcapng() {
  const block = (type, ...parts) => {
    const length = 12 + Buffer.concat(parts).length;
    return Buffer.concat([words('LE', type, length), ...parts, words('LE', length)]);
  };
  const packets = PACKETS.map((packet) => block(6, words('LE', 0, 0, 0, packet.length, packet.length), packet));
  return Buffer.concat([
    block(0x0a0d0d0a, words('LE', 0x1a2b3c4d, 1, -1, -1)),
    block(1, words('LE', 1, 0)),
    ...packets,
  ]);
}

test('run prints r0', () => {
  const folder = scratchFolder({ 'first.bpfasm': 'ldxh %r0, [%r1]\nneg %r0\nexit\n', data: 'AB' });
  const run = (data) => bytelift(['run', 'first.bpfasm', '--mem', data], { cwd: folder }).stdout;
  expect(['01 00', 'data'].map(run)).toEqual(['0xffffffffffffffff\n', '0xffffffffffffbdbf\n']);
});

test('run counts the verdicts of a capture', () => {
  const capture = join(scratchFolder({ 'a.pcap': pcap('LE') }), 'a.pcap');
  const { stdout } = bytelift(['run', FIREWALL, '--invoke', 'firewall', '--pcap', capture, '--set', 'min_ttl=6']);
  expect(stdout).toBe('XDP_DROP 2\nXDP_PASS 1\n');
});

test('run lists the programs when it cannot choose, and reports a fault in one line', () => {
  const unchosen = bytelift(['run', FIREWALL]);
  expect(unchosen).toMatchObject({ status: 2, stderr: expect.stringContaining('"firewall", "careless"') });
  const faulty = bytelift(['run', FIREWALL, '--invoke', 'careless', '--mem', '00']);
  expect(faulty).toMatchObject({ status: 1, stderr: expect.stringMatching(/^.* careless \(firewall.c:46\): .*\n$/) });
});

test('captures are read in either byte order and either format', () => {
  for (const capture of [pcap('LE'), pcap('BE'), pcapng()]) expect(readCapture(capture)).toEqual(PACKETS);
  expect(() => readCapture(pcap('LE', 113))).toThrow('its link type is 113');
  expect(() => readCapture(pcap('LE').subarray(0, -1))).toThrow('a packet runs past the end');
});

test('a source map leads to the lines of C', async () => {
  const lines = new Set();
  await SourceMapConsumer.with(compile(fixture('firewall.o'), { sourceMap: true }).map, null, (consumer) =>
    consumer.eachMapping(({ source, originalLine }) => {
      if (source?.endsWith('firewall.c')) lines.add(fixture('firewall.c').toString().split('\n')[originalLine - 1]);
    }),
  );
  expect(lines).toContain('    total->packets++;');
});

test("the manual's unit test passes under vitest, and its C is the fixture's", () => {
  const page = readFileSync('docs/formats/bpf.md', 'utf8');
  const block = (language) => new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``).exec(page)[1];
  expect(fixture('firewall.c').toString()).toContain(block('c'));

  const folder = scratchFolder({ 'firewall.test.js': block('js') });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('node_modules/vitest'), join(folder, 'node_modules/vitest'), 'junction');
  const [, command] = /^npx bytelift (.*)$/m.exec(block('sh'));
  expect(bytelift(command.replace('firewall.o', resolve(FIREWALL)).split(' '), { cwd: folder }).status).toBe(0);
  const { stdout } = node([resolve('node_modules/vitest/vitest.mjs'), 'run', '--reporter=json'], { cwd: folder });
  expect(JSON.parse(stdout)).toMatchObject({ success: true, numPassedTests: block('js').match(/^test\(/gm).length });
});
