import { expect, test } from 'vitest';
import { STACK_CORE_NAMES, STACK_OPTIONAL_EFFECTS } from '../../runtime/stack/instructions.ts';
import { hex, toolsFor } from './machine-tools.ts';

const tools = toolsFor('stack');
const { assemble, countInterpreted, disassemble, fixture, load, onEachEngine, run } = tools;

const finalState = (program, host = () => ({})) =>
  onEachEngine(program, (executable) => {
    const { exports } = executable.instantiate(host());
    exports.run();
    return exports.state();
  });

const printed = (program, settings = {}) =>
  run(program, { settings })
    .output.split('\n')
    .slice(0, -1)
    .map((line) => line.trim().replace(/ +/g, ' '));

const [HIGHEST, LOWEST] = [2 ** 31 - 1, -(2 ** 31)];
const [HIGH, LOW] = ['-32768 dup * 2 *', '-32768 dup * -2 *'];

/** Operands, an instruction, and the stack afterwards. */
const EFFECTS = [
  ['2 3', 'add', [5]],
  [`${HIGH} 1`, '+', [HIGHEST]],
  [`${LOW} -1`, '+', [LOWEST]],
  [`0 ${LOW}`, 'sub', [HIGHEST]],
  [`${LOW}`, '1 -', [LOWEST]],
  ['2 5', '-', [-3]],
  [`${LOW} ${LOW}`, 'mul', [HIGHEST]],
  [`${HIGH} -3`, '*', [LOWEST]],
  ['-7 2', 'div', [-4]],
  ['-8 2', '/', [-4]],
  ['-7 2', 'mod', [-1]],
  [`1 ${HIGH}`, 'inc swap inc', [HIGHEST, 2]],
  [`1 ${LOW}`, 'dec swap dec', [LOWEST, 0]],
  ['-1 1', 'max', [1]],
  ['-1 1', 'min', [-1]],
  ...Object.entries({ lt: [1, 0, 0], le: [1, 1, 0], eq: [0, 1, 0], ge: [0, 1, 1], gt: [0, 0, 1] }).map(
    ([name, results]) => ['-1 0 1', `rot 0 ${name} `.repeat(3), results],
  ),
  ['1 2', 'drop dup', [1, 1]],
  ['5 6 2', 'ndup', [5, 6, 5]],
  ['1 2 3', 'rot', [2, 3, 1]],
  ['1 2 3', 'tuck', [3, 1, 2]],
  ['1 2 3 4', '4 nrot', [2, 3, 4, 1]],
  ['1 2 3 4', '4 ntuck', [4, 1, 2, 3]],
  ['1 2 3 3', 'nrot', [2, 3, 1]],
  ['9 9', 'size', [9, 9, 2]],
  ['-1 0xFF 0xFFFF 0x80 0x0080 White Db4', '', [-1, -1, -1, -128, 128, 7, 277]],
  ['.data 1 -300 .code data 2 +', 'fetch', [-300]],
  ['f', 'call 2 end jmp f: 1 ret end:', [1, 2]],
  ['0 end -5 end', 'cjmp halt end: cjmp 3', [3]],
  ['7 8 9', '[0xC0 0x32]', [7, 0, 0, 0]],
  ['', 'temp accel', [20, 0, 0, 1024]],
];

test.each(EFFECTS)('%s %s leaves %j', (operands, instructions, stack) => {
  // The jump ends a trace, so the compiler does not see the operands as constants.
  expect(finalState(`${operands} on jmp on: ${instructions}`)).toMatchObject({ status: 'HALT', stack });
});

const DEVICE = '440 tone 5 wait 1 2 3 rgb blue 9 pixel cyan 7 flash red colour 100 nrnd 3 beep 2 sleep';

test('run prints what the device does, in virtual time', () => {
  expect(printed(DEVICE, { restarts: '0', seed: '1' })).toEqual([
    '0 ms tone 440 Hz',
    '5 ms light 1 2 3',
    '5 ms pixel 9 blue',
    '5 ms light 0 255 255',
    '12 ms light off',
    '12 ms light 255 0 0',
    expect.stringMatching(/^12 ms tone \d\d? Hz$/),
    '15 ms tone off',
    '15 ms light off',
    '15 ms pixel 9 black',
    '15 ms sleep 2 s',
    'status: OKAY at address 41, after 15 ms',
    'stack:',
  ]);
  expect(printed('7 2 sleep', { restarts: '2' }).slice(0, 3)).toEqual(
    [0, 2000, 4000].map((ms) => `${ms} ms sleep 2 s`),
  );
  expect(printed('1 tone').slice(0, 2)).toEqual(['0 ms tone 1 Hz', '0 ms tone off']);
});

test('every instruction is executed above', () => {
  const tested = `${EFFECTS.flat().join(' ')} ${DEVICE} push`.split(' ');
  const names = [...STACK_CORE_NAMES, ...Object.keys(STACK_OPTIONAL_EFFECTS)];
  expect(names.filter((name) => !tested.includes(name))).toEqual([]);
});

test('the host supplies sensors, randomness and real time', () => {
  const device = { temperature: (time) => time, acceleration: () => [1, 2, 3], random: (bound) => bound - 1 };
  expect(finalState('9 wait temp accel 6 nrnd', () => ({ device })).stack).toEqual([9, 1, 2, 3, 5]);
  const draws = (seed) => finalState('1000 nrnd 1000 nrnd', () => ({ seed })).stack;
  expect(draws(1)).not.toEqual(draws(2));

  const slept = [];
  const clock = { sleep: (nanoseconds) => slept.push(nanoseconds) };
  for (const realTime of [false, true]) load('3 wait').interpret().instantiate({ clock, realTime }).exports.run();
  expect(slept).toEqual([3_000_000n]);
});

test("the paper's two figures have their bytes, and beep", () => {
  expect(assemble('500 1000 beep')).toEqual(hex('19f401 19e803 8202 20'));
  const procedure = assemble('A4 play call halt play: 1000 beep ret');
  expect(procedure).toEqual(hex('19b801 1807 1b 20 19e803 8202 1c'));
  expect(printed(procedure).slice(0, 2)).toEqual(['0 ms tone 440 Hz', '1000 ms tone off']);
});

const FIBONACCI = '12 f call halt f: dup 1 > more cjmp ret more:';
const MUSIC = `.data B4 C5 D5 E5 F5 F#5 G5 .code 33 6 1
  next: dup rot + 7 mod dup colour dup play call rot dec dup 4 ntuck 0 > next cjmp halt
  play: 2 * data + fetch 200 beep 50 wait ret`;

test.each([
  [`${FIBONACCI} dup 1 - f call swap 2 - f call + ret`, 30, [144]],
  [`${FIBONACCI} 0 1 next: dup tuck + rot 1 - dup 4 ntuck 1 > next cjmp rot drop swap drop ret`, 40, [144]],
  [MUSIC, 62, [0, 1, 0]],
  [
    `a call halt a: accel ${'dup * rot '.repeat(3)} + + 0 next: 2 ndup 2 ndup dup * < done cjmp 50 + next jmp
     done: swap drop ret`,
    40,
    [1050],
  ],
])("the paper's example %# has its size and result, and survives disassembly", (text, size, stack) => {
  const bytes = assemble(text);
  expect(bytes).toHaveLength(size);
  expect(finalState(bytes)).toMatchObject({ status: 'HALT', stack });
  expect(assemble(disassemble(bytes))).toEqual(bytes);
});

test('the music is the Fibonacci sequence modulo 7', () => {
  const scale = [494, 523, 587, 659, 698, 740, 784];
  const notes = printed(MUSIC).flatMap((line) => /tone (\d+)/.exec(line)?.[1] ?? []);
  expect(notes.map((note) => scale.indexOf(Number(note))).join('')).toBe(`${'0112351606654261'.repeat(2)}0`);
});

test.each([
  ['collatz', [59542]],
  ['fibonacci', [6765]],
])('the fixture %s runs, and only its HALT is interpreted', (name, stack) => {
  expect(finalState(fixture(name)).stack).toEqual(stack);
  expect(countInterpreted(fixture(name))).toBe(1);
});

test('a push of a label is short only if the label is below 128', () => {
  const padded = (count) => assemble(`end jmp ${'dup '.repeat(count)} end: halt`);
  expect([...padded(123).subarray(0, 2)]).toEqual([0x18, 126]);
  expect([...padded(124).subarray(0, 3)]).toEqual([0x19, 128, 0]);
});

test('odd bytes survive disassembly', () => {
  const bytes = hex('190500 21 8203 9900 20 0100');
  expect(assemble(disassemble(bytes))).toEqual(bytes);
});

test.each([
  ['5 +', 'STACK UNDERFLOW', []],
  ['ret', 'STACK UNDERFLOW', []],
  ['1 2 nrot', 'STACK UNDERFLOW', [1]],
  ['a: 1 a jmp', 'STACK OVERFLOW', new Array(100).fill(1)],
  ['a: a call', 'STACK OVERFLOW', []],
  ['9 1 -1 /', 'INVALID OPERAND', [9]],
  ['1 0 ndup', 'INVALID OPERAND', [1]],
  ['1 nrnd', 'INVALID OPERAND', []],
  ['440 -1 beep', 'INVALID OPERAND', [440]],
  ['1 256 1 rgb', 'INVALID OPERAND', []],
  ['0 -1 cjmp 1 -1 cjmp', 'INVALID ADDRESS', []],
  ['3 fetch', 'INVALID ADDRESS', []],
  [hex('1801'), 'INVALID ADDRESS', [1]],
  [hex('1901'), 'INVALID ADDRESS', []],
  ['[0x21]', 'INVALID INSTRUCTION', []],
])('%j stops with %s', (program, status, stack) => {
  expect(finalState(program)).toMatchObject({ status, stack });
});

test('the exit status is 0 after HALT, and otherwise the status code', () => {
  expect([run('1').status, run('drop').status]).toEqual([0, 6]);
  expect(printed('1 2 3 0 mod')).toEqual(['status: INVALID OPERAND at address 8, after 0 ms', 'stack: 1 2']);
});

test.each([
  ['1\n  32768', '2:3: a number must be from -32768 to 32767, not 32768'],
  ['0x123', '1:1: "0x123" is no decimal number, nor 0x with two or four hex digits'],
  ['1 color', '1:3: unknown word "color"; did you mean "colour"?'],
  ['A4: 1', '1:1: "A4" is an instruction or a constant, so it cannot be a label'],
  ['[ 0x20', '1:1: the closing "]" is missing'],
  ['[ [ ] ]', '1:3: expected a byte such as 0x20, or "]", but found "["'],
  ['.data dup', '1:7: the instruction "dup" is in the data segment'],
])('%j is refused', (text, message) => {
  expect(() => load(text)).toThrow(message);
});

tools.testTextVariants(fixture('chime'), ';');
tools.testGeneratedPrograms(30);
