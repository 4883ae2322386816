import { expect, test } from 'vitest';
import { bytelift } from '../processes.ts';
import { scratchFolder } from '../scratch.ts';

const SCRIPT = `(module (func (export "negate") (param f32) (result f32) (f32.neg (local.get 0))))
(assert_return (invoke "negate" (f32.const 1)) (f32.const -1))
(assert_return (invoke "negate" (f32.const nan:0x1)) (f32.const -nan:0x1))
`;

test.each([[['--exact-nan']], [['--exact-nan', '-O0']], [['--engine', 'interpreter']]])(
  'a script passes with %j',
  (flags) => {
    expect(bytelift(['wast', '-', ...flags], { input: SCRIPT })).toMatchObject({
      status: 0,
      stdout: '3 passed, 0 failed\n',
    });
  },
);

test('each failure has its file and line, and those in NaN bits are told apart', () => {
  const cwd = scratchFolder({
    'a.wast': Buffer.from(`\ufeff${SCRIPT.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'b.wast': '(module)\n(invoke "absent")',
  });
  const { status, stdout } = bytelift(['wast', 'a.wast', 'b.wast'], { cwd });
  expect(status).toBe(1);
  expect(stdout.split('\n')).toEqual([
    expect.stringMatching(/^a\.wast:3: "negate": expected \(f32\.const -nan:0x1\), got .* \(NaN bits only\)$/),
    'b.wast:2: there is no exported function "absent"',
    'failed in NaN bits only, which --exact-nan keeps: 1',
    '3 passed, 2 failed',
    '',
  ]);
});
