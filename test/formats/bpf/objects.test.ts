// The programs of fixtures/bpf/features.c, through the host API.

import { beforeAll, describe, expect, test } from 'vitest';
import { captureOutput } from '../../../runtime/system/streams.ts';
import { counting, ENGINES, fixture } from './engines.ts';

const [ENOENT, E2BIG, ENOMEM, EACCES, EFAULT, EINVAL, ENOTSUPP] = [-2, -7, -12, -13, -14, -22, -524];

const bytes = (...values: number[]) => Uint8Array.from(values);
const zeros = (length: number) => new Array(length).fill(0);
const text = (data: Uint8Array) => Buffer.from(data).toString('latin1');
const signed = ({ r0 }) => Number(BigInt.asIntN(32, r0));

function ipv4Packet(length: number) {
  const packet = counting(length);
  packet.set([8, 0], 12);
  return packet;
}

function internetChecksum(data: number[]) {
  const sum = data.reduce((total, byte, at) => total + (at % 2 === 0 ? byte * 256 : byte), 0);
  const checksum = 0xffff - (sum % 0xffff || 0xffff);
  return [checksum >> 8, checksum & 255];
}

function udpPacket(source: number[], hasChecksum = true) {
  const addresses = [...source, 192, 0, 2, 9];
  const ip = [0x45, 0, 0, 30, 0, 0, 0, 0, 64, 17];
  const [udp, payload] = [
    [4, 0, 0, 53, 0, 10],
    [0xca, 0xfe],
  ];
  const udpChecksum = hasChecksum ? internetChecksum([...addresses, 0, 17, 0, 10, ...udp, ...payload]) : [0, 0];
  const ipChecksum = internetChecksum([...ip, ...addresses]);
  return bytes(...zeros(12), 8, 0, ...ip, ...ipChecksum, ...addresses, ...udp, ...udpChecksum, ...payload);
}

describe.each([
  ['interpreter', 'features.o'],
  ['compiled', 'features.o'],
  ['interpreter', 'features-be.o'],
  ['compiled', 'features-be.o'],
  ['-O0', 'features.o'],
])('%s, %s', (engine, file) => {
  const order = file === 'features.o' ? 'LE' : 'BE';
  let executable: { instantiate(host?: object) };
  beforeAll(() => {
    executable = ENGINES[engine](fixture(file), { settings: { cpus: '2' } });
  });
  const start = (host = {}) => executable.instantiate(host).exports;
  const word = (value: number | bigint, size = 4) => {
    const buffer = Buffer.alloc(size);
    buffer[size === 8 ? `writeBigUInt64${order}` : `writeUInt32${order}`](value);
    return buffer;
  };

  describe('global data', () => {
    test('variables persist between runs, and instances are apart', () => {
      const { programs, globals } = start();
      const run = () => programs.use_globals.run(zeros(4)).r0;
      expect([run(), run()]).toEqual([3n * (300n + 443n + 101n + 7n), 3n * (300n + 443n + 101n + 8n)]);
      expect([globals.runs, start().globals.runs]).toEqual([2n, 0n]);
    });

    test('the host sets constants, which programs cannot', () => {
      const { programs, globals } = start({ globals: { factor: 10 } });
      expect(programs.use_globals.call(bytes(0))).toBe(3000);
      globals.factor = -1;
      expect(programs.use_globals.call(bytes(0))).toBe(-300);
      expect(() => programs.write_constant.run()).toThrow(
        /write of 4 bytes at 0x\w+ is in a read-only part of .rodata/,
      );
    });

    test('values follow their C types', () => {
      const { globals } = start();
      const name = bytes(101, 116, 104, 48, 0, 0, 0, 0);
      expect(globals.settings).toMatchObject({ level: -2, low: 5, high: 300, ports: [80, 443], name, word: 1 });
      expect(() => globals.settings.ports.fill(0)).toThrow(TypeError);
      globals.settings = { high: 511, name: 'eth0' };
      expect(globals.settings).toMatchObject({ level: 0, low: 0, high: 511, name });
    });

    test.each([
      [{ settings: { low: 8 } }, 'settings.low has 3 bits, which cannot hold 8'],
      [{ settings: { lo: 1 } }, 'settings has no member "lo"'],
      [{ settings: { name: 'much too long' } }, 'settings.name has 8 bytes, but got 13'],
      [{ factor: 1.5 }, 'factor takes an integer or bytes, but got 1.5'],
      [{ nothing: 1 }, 'the program has no global variable "nothing"'],
    ])('%j is refused', (globals, message) => expect(() => start({ globals })).toThrow(message));
  });

  describe('maps', () => {
    test('a hash table fills up, and has room again after a deletion', () => {
      const { programs, maps } = start();
      const count = (key) => programs.count.call(bytes(key));
      expect([5, 5, 6, 7].map(count)).toEqual([0, 2, 0, E2BIG]);
      expect(() => maps.counts.set(7, 1)).toThrow('the map counts is full');
      expect([5, 5].map((key) => programs.forget.call(bytes(key)))).toEqual([0, ENOENT]);
      maps.counts.set(7, 40);
      expect(count(7)).toBe(41);
      expect(Object.fromEntries(maps.counts.entries())).toEqual({ 6: 1n, 7: 41n });
      expect([maps.counts.delete(6), maps.counts.delete(6), maps.counts.get(6)]).toEqual([true, false, undefined]);
    });

    test('an integer key may be given as bytes', () => {
      const { counts } = start().maps;
      counts.set([...word(0xc0000201)], 5);
      expect(counts.get(0xc0000201)).toBe(5n);
      expect(() => counts.get([1, 2])).toThrow('the key of counts has 4 bytes, but got 2');
    });

    test('an LRU table drops the entry that was used longest ago', () => {
      const { programs, maps } = start();
      for (const key of [1, 2, 1, 3]) programs.count_recent.call(bytes(key));
      expect(Object.fromEntries(maps.recent.entries())).toEqual({ 1: 2n, 3: 1n });
    });

    test('an array of the older section has all its entries from the start', () => {
      const { programs, maps } = start();
      expect([1, 1, 2].map((key) => programs.count_legacy.call(bytes(key)))).toEqual([1, 2, E2BIG]);
      expect(Object.fromEntries(maps.legacy.entries())).toEqual({ 0: 0n, 1: 2n });
    });

    test('each CPU has its own value', () => {
      const { programs, maps } = start();
      for (const cpu of [1, 1, 0]) programs.count_odd.run(counting(7), { cpu });
      expect([0, 1].map((cpu) => maps.by_odd_key.get({ bytes: counting(7) }, cpu))).toEqual([1, 102]);
      expect(() => programs.count_odd.run(counting(7), { cpu: 2 })).toThrow('there is no CPU 2');
    });

    test('an access past a value, or through a failed lookup, faults', () => {
      const { programs, maps } = start();
      maps.counts.set(1, counting(8));
      expect(programs.read_value.call(bytes(1, 7))).toBe(8);
      expect(() => programs.read_value.run([1, 8])).toThrow('a value of the map "counts" (offset 8, length 8)');
      expect(() => programs.read_value.run([2, 3])).toThrow('read of 1 byte at 0x3 is outside every region');
    });

    test('a walk may delete entries, or stop early', () => {
      const { programs, maps } = start();
      maps.counts.set(5, 1);
      maps.counts.set(6, 10);
      expect(programs.walk.run().r0).toBe(2065n);
      expect(maps.counts.entries()).toEqual([[6, 10n]]);
      maps.counts.set(99, 2);
      expect(programs.walk.run().r0).toBe(1198n);
    });

    test('a map holds other maps', () => {
      const { programs, maps } = start();
      expect([1, 1, 2].map((index) => programs.count_inner.call(bytes(index, 9)))).toEqual([0, 2, -100]);
      maps.tables.set(2, 'recent');
      programs.count_inner.call(bytes(2, 9));
      expect([maps.counts.get(9), maps.recent.get(9)]).toEqual([2n, 1n]);
      expect(Object.fromEntries(maps.tables.entries())).toEqual({ 1: 'counts', 2: 'recent' });
      expect(() => maps.tables.set(3, 'recent')).toThrow('has no room for that key');
      expect(() => maps.tables.set(0, 'first')).toThrow('takes the name of a map');
    });

    test('queues and stacks', () => {
      const { programs, maps } = start();
      const move = (flags = 0) => programs.move.call(bytes(flags));
      for (const value of [1, 2]) maps.waiting.push(value);
      expect(() => maps.waiting.push(3)).toThrow('is full');
      expect([move(), move(), move()]).toEqual([1, 2, ENOENT]);
      for (const value of [3, 4]) maps.waiting.push(value);
      expect([move(), move(2)]).toEqual([E2BIG, 4]);
      expect([maps.piled.pop(), maps.piled.pop(), maps.piled.pop()]).toEqual([4, 2, undefined]);
    });

    test('an operation that a type lacks names the type', () => {
      expect(() => start().maps.stacks.get(0)).toThrow('has the type stack_trace, for which get is not supported');
    });
  });

  test('a tail call does not come back, unless its slot is empty or it is the 34th', () => {
    const { programs, maps, globals } = start();
    const run = (index) => programs.first.run([], { context: { rx_queue_index: index } }).verdict;
    expect([1, 0, 9].map(run)).toEqual(['XDP_TX', 'XDP_DROP', 'XDP_DROP']);
    maps.jumps.set(0, 'first');
    globals.runs = 0;
    expect([run(0), globals.runs]).toEqual(['XDP_DROP', 34n]);
    maps.jumps.set(0, 'swap_bytes');
    expect(() => run(0)).toThrow('swap_bytes is a program of another type');
  });

  describe('packets', () => {
    test('XDP moves either end', () => {
      const { resize } = start().programs;
      const run = (head, tail) =>
        resize.run(counting(16), { context: { ingress_ifindex: head, egress_ifindex: tail } });
      expect(run(-2, 1).data).toEqual(bytes(19, 0, ...counting(16), 0));
      expect(run(1, -1).data).toEqual(bytes(14, ...counting(15).slice(2)));
      const verdicts = [run(3, 0), run(-217, 0), run(0, -3), run(0, 4000)].map(({ verdict }) => verdict);
      expect(verdicts).toEqual(['XDP_ABORTED', 'XDP_ABORTED', 'XDP_DROP', 'XDP_DROP']);
    });

    test('metadata moves with the head, and a parameter tells the type of a program', () => {
      const { stamp } = start().programs;
      const run = (delta) => stamp.run(counting(16), { context: { rx_queue_index: delta } });
      expect(run(-4)).toMatchObject({ verdict: 'XDP_PASS', metadata: bytes(0, 0, 0, 3), data: counting(16).slice(2) });
      expect(run(0).metadata).toEqual(bytes());
      expect([-3, 4, -220].map(run).map(signed)).toEqual([EACCES, EINVAL, EINVAL]);
    });

    test('a redirection is reported', () => {
      const { programs, maps } = start();
      const run = () => programs.forward.run([], { context: { rx_queue_index: 2 } });
      expect(run()).toMatchObject({ verdict: 'XDP_PASS', redirect: undefined });
      maps.devices.set(2, 7);
      expect(run()).toMatchObject({ verdict: 'XDP_REDIRECT', redirect: { map: 'devices', key: 2 } });
    });

    test('a perf event may end with the start of the packet', () => {
      const { programs, maps } = start();
      expect([programs.sample.call(counting(5)), programs.sample.call(counting(2))]).toEqual([0, EFAULT]);
      expect([maps.events.drain(), maps.events.drain()]).toEqual([[bytes(0xab, 0xcd, 1, 2, 3)], []]);
    });

    test('traffic control reads and writes its context and its packet', () => {
      const { swap_bytes } = start().programs;
      const outcome = swap_bytes.run(ipv4Packet(20), { context: { mark: 18 } });
      expect(outcome).toMatchObject({ verdict: 'TC_ACT_REDIRECT', redirect: { ifindex: 9 }, context: { mark: 20 } });
      expect(outcome.data.slice(0, 3)).toEqual(bytes(19, 20, 3));
      expect(swap_bytes.run(ipv4Packet(20), { context: { mark: 19 } }).verdict).toBe('TC_ACT_SHOT');
      expect(swap_bytes.run(counting(20)).verdict).toBe('TC_ACT_OK');
      expect(() => swap_bytes.run([], { context: { marks: 1 } })).toThrow('has no field marks');
      expect(() => swap_bytes.run([], { context: { mark: 2 ** 32 } })).toThrow('mark has 32 bits');
    });

    test('checksums that are brought up to date equal fresh ones', () => {
      const { translate } = start().programs;
      for (const source of [zeros(4), [203, 0, 113, 200], [255, 255, 255, 255]]) {
        const context = { mark: Buffer.from(source)[`readUInt32${order}`](), tstamp: 2n ** 40n };
        for (const hasChecksum of [true, false]) {
          expect(translate.run(udpPacket([10, 1, 2, 3], hasChecksum), { context })).toMatchObject({
            r0: 0n,
            data: udpPacket(source, hasChecksum),
            context: { tstamp: 2n ** 40n + 1000n },
          });
        }
      }
    });

    test('traffic control makes room, and takes it away', () => {
      const { reshape } = start().programs;
      const packet = ipv4Packet(40);
      const run = (how, mark) => reshape.run(packet, { context: { queue_mapping: how, mark } });
      const spliced = (at, removed, added) =>
        bytes(...packet.slice(0, at), ...zeros(added), ...packet.slice(at + removed));
      expect(run(0, 8)).toMatchObject({ r0: 48n, data: spliced(34, 0, 8), context: { len: 48 } });
      expect(run(1, -4).data).toEqual(spliced(14, 4, 0));
      const protocol = order === 'LE' ? 0xdd86 : 0x86dd;
      expect(run(2, 0x86dd)).toMatchObject({ data: spliced(14, 0, 20), context: { protocol } });
      expect(run(3, 14).data).toEqual(spliced(0, 0, 14));
      expect([run(4, 20).data, run(4, 42).data]).toEqual([spliced(20, 20, 0), spliced(40, 0, 2)]);
      const failures = [run(1, -7), run(1, 300), run(2, 0x800), run(4, 13)];
      expect(failures.map(signed)).toEqual([ENOTSUPP, ENOMEM, ENOTSUPP, EINVAL]);
    });

    test('at a cgroup hook, a packet starts with its IP header', () => {
      const { protocol_of_frame, protocol_of_packet } = start().programs;
      const frame = udpPacket(zeros(4));
      expect([protocol_of_frame.call(frame), protocol_of_packet.call(frame.slice(14))]).toEqual([0x80011, 0x80011]);
    });

    test('a legacy load is big-endian, and ends the program if it misses', () => {
      const { legacy_load } = start().programs;
      const run = (mark) => legacy_load.run(ipv4Packet(20), { context: { mark } }).r0;
      expect([0, 19, -0x100000].map(run)).toEqual([0x0902n, 0n, 0x1710n]);
    });
  });

  describe('tracing', () => {
    test('a probe reads what the host allocated, and sends it through a ring buffer', () => {
      const { programs, maps, memory } = start();
      const context = word(memory.allocate(Buffer.from('/etc/hosts\0')), 8);
      const task = { pid: 7, tgid: 0x41414141, comm: 'catalogue' };
      expect(programs.trace.run(context, { task }).r0).toBe(6n);
      expect([programs.trace.call(word(5n, 8)), programs.copy_out.call(word(5n, 8))]).toEqual([EFAULT, EFAULT]);
      expect(programs.copy_out.call(context)).toBe(0);
      expect(programs.trace.call(context)).toBe(1);
      expect(maps.ring.drain().map(text)).toEqual(['AAAAcatal\0/etc/\0', '/et']);
      expect(programs.trace.call(context)).toBe(6);
    });

    test('clocks, randomness and printing go through the host', () => {
      const stderr = captureOutput();
      const { programs } = start({ stderr, clock: { monotonic: () => 1000n }, fillRandom: (buffer) => buffer.fill(1) });
      expect(programs.clock_and_dice.run().r0).toBe(1000n + 0x01010101n);
      programs.print.run();
      expect(stderr.text()).toBe('world: -005 10000000000%\n');
    });

    test('text is formatted, cut short and compared', () => {
      const outcomes = [9, 6].map((size) => start().programs.format.run(counting(size)));
      expect(outcomes.map(({ data }) => text(data))).toEqual(['port 80\0\x09', 'port \0']);
      expect(outcomes.map(signed)).toEqual([80, 79]);
    });

    test('bpf_loop and bpf_for', () => {
      const { loop, iterate } = start().programs;
      expect([0, 4, 50].map((size) => loop.call(counting(size)))).toEqual([0, 4006, 7021]);
      expect([6, 3, 2].map((size) => iterate.call(counting(size)))).toEqual([12, 0, EINVAL]);
    });

    test('csum_diff carries around', () => {
      expect(start().programs.checksum.run(Buffer.concat([2, 0x80000000, 0x80000005].map((n) => word(n)))).r0).toBe(5n);
    });
  });

  describe("the host's helpers", () => {
    test('what nobody supplied fails by name, and only when it is reached', () => {
      const run = (size) => start().programs.use_kernel.call(counting(size));
      expect(run(0)).toBe(0);
      expect(() => run(1)).toThrow('nobody supplied the extern KERNEL_VERSION');
      expect(() => run(2)).toThrow('nobody supplied the helper kernel_function');
      expect(() => run(3)).toThrow('nobody supplied the helper get_stackid (number 27)');
    });

    test.each(['get_stackid', 'bpf_get_stackid', 27])('a helper is supplied as %s', (name) => {
      const helpers = { [name]: () => -17, kernel_function: (value) => value * 21n };
      const { use_kernel } = start({ helpers, externs: { KERNEL_VERSION: 6 } }).programs;
      expect([1, 2, 3].map((size) => use_kernel.call(counting(size)))).toEqual([6, 42, -17]);
    });

    test('even a lookup can be replaced, and sees the key on the stack', () => {
      const keys = [];
      let result: bigint;
      const map_lookup_elem = (_, key) => {
        keys.push(Buffer.from(memory.read(key, 4)));
        return result;
      };
      const { programs, memory } = start({ helpers: { map_lookup_elem } });
      result = memory.allocate(word(9n, 8));
      expect([programs.count.call(bytes(5)), keys]).toEqual([10, [word(5)]]);
      result += 1n;
      expect(() => programs.count.run([5])).toThrow('the result must be 0, or point to a whole value');
    });

    test('memory takes any view, and nothing that would lose data', () => {
      const { memory, programs } = start();
      const address = memory.allocate(BigInt64Array.of(-1n));
      memory.write(address + 1n, Uint16Array.of(0x0707));
      expect(memory.read(address, 4)).toEqual(bytes(255, 7, 7, 255));
      expect(() => memory.allocate('text')).toThrow('the data must be a typed array');
      expect(() => programs.count.run([256])).toThrow('the input must be a typed array');
      expect(() => start({ helpers: { ktime_get_ns: 5n } })).toThrow('the helper ktime_get_ns must be a function');
    });

    test('an exception passes through, and leaves the instance usable', () => {
      const failure = new Error('from the test');
      const kernel_function = () => {
        throw failure;
      };
      const { use_kernel } = start({ helpers: { kernel_function } }).programs;
      expect(() => use_kernel.run([1, 2])).toThrow(failure);
      expect(use_kernel.run().r0).toBe(0n);
    });
  });
});

test.each(Object.entries(ENGINES))('%s: an object built with -O0 calls its helpers by register', (_, load) => {
  const { programs, maps } = load(fixture('firewall-O0.o')).instantiate().exports;
  maps.blocked.set({ length: 8, address: [10] }, 1);
  const verdicts = [10, 11].map((network) => programs.firewall.run(udpPacket([network, 0, 0, 1])).verdict);
  expect(verdicts).toEqual(['XDP_DROP', 'XDP_PASS']);
});
