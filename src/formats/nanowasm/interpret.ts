// The reduction rules of the specification's chapter 3. No instruction looks into a value, so each is just its bits.

import { burnFuel, createTank } from '../../../runtime/fuel.ts';
import { createNanoInstance, NANO_CELL_BYTES, type NanoLayout } from '../../../runtime/nanowasm/loader.ts';
import type { Executable } from '../format.ts';
import type { Instruction } from './instructions.ts';

function execute(code: readonly Instruction[], cells: DataView, { globals, locals }: NanoLayout): void {
  const read = (cell: number): bigint => cells.getBigUint64(cell * NANO_CELL_BYTES, true);
  const write = (cell: number, bits: bigint): void => cells.setBigUint64(cell * NANO_CELL_BYTES, bits, true);
  const stack: bigint[] = [];
  const pop = (): bigint => stack.pop() as bigint;
  for (const { name, operand } of code) {
    switch (name) {
      case 'nop':
        break;
      case 'drop':
        pop();
        break;
      case 'select': {
        const [condition, second, first] = [pop(), pop(), pop()];
        stack.push(condition !== 0n ? first : second);
        break;
      }
      case 'local.get':
        stack.push(read(globals.length + Number(operand)));
        break;
      case 'local.set':
        write(globals.length + Number(operand), pop());
        break;
      case 'global.get':
        stack.push(read(Number(operand)));
        break;
      case 'global.set':
        write(Number(operand), pop());
        break;
      default:
        stack.push(operand);
    }
  }
  for (const [depth, bits] of stack.entries()) write(globals.length + locals.length + depth, bits);
}

export function interpret(
  code: readonly Instruction[],
  initial: Uint8Array,
  layout: NanoLayout,
  fuel?: number,
): Executable {
  return {
    instantiate(host) {
      const buffer = new ArrayBuffer(initial.length + layout.results.length * NANO_CELL_BYTES);
      new Uint8Array(buffer).set(initial);
      const tank = createTank(fuel);
      const run = (): void => {
        burnFuel(tank);
        execute(code, new DataView(buffer), layout);
      };
      return createNanoInstance(buffer, run, host, layout);
    },
  };
}
