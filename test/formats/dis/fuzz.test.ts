import { expect, test } from 'vitest';
import { decodeModule } from '../../../dist/src/formats/dis/decode.js';
import { fuzzer } from '../../../dist/src/formats/dis/generate/index.js';
import { dis } from '../../../dist/src/formats/dis/index.js';
import { MNEMONICS } from '../../../dist/src/formats/dis/opcodes.js';
import { Choices } from '../../../dist/src/fuzz/choices.js';
import { Driver } from '../../../dist/src/fuzz/driver.js';
import { compiled } from './support.ts';

const seeds = (count: number) => Array.from({ length: count }, (_, seed) => seed);

const driverFor = (build) => new Driver({ format: dis, fuzzer, engines: [{ name: 'compiled', build }] });

test('the generator reaches every opcode', () => {
  const missing = new Set(MNEMONICS);
  for (let seed = 0; seed < 20_000 && missing.size > 0; seed++) {
    for (const { op } of decodeModule(fuzzer.generate(new Choices(seed))).code) missing.delete(op);
  }
  expect([...missing]).toEqual([]);
});

test('compiled code agrees with the interpreter', () => {
  const driver = driverFor(compiled);
  for (const seed of seeds(100)) expect(driver.checkSeed(seed), `seed ${seed}`).toEqual({ kind: 'agreed' });
});

test('a reference that is never released is noticed', () => {
  const leaking = (program) => ({
    instantiate(host) {
      const onStart = (machine) => {
        host.onStart(machine);
        machine.heap.destroyFrame = machine.heap.discard;
      };
      return program.interpret().instantiate({ ...host, onStart });
    },
  });
  const driver = driverFor(leaking);
  expect(seeds(20).map((seed) => driver.checkSeed(seed))).toContainEqual(
    expect.objectContaining({ kind: 'mismatch', isCrash: false }),
  );
});
