// The stack and the variables become SSA values. Floats are moved as integers, so every NaN keeps its bits.

import { NANO_CELL_BYTES, type NanoLayout, type NanoType } from '../../../runtime/nanowasm/loader.ts';
import { FunctionBuilder } from '../../ir/builder.ts';
import type { IrFunction, Value } from '../../ir/function.ts';
import { EMPTY_MODULE, type IrModule } from '../../ir/module.ts';
import { plainFunctionType } from '../../ir/types.ts';
import { fixedMemory } from '../../machines/module.ts';
import type { Instruction } from './instructions.ts';

const SIGNATURE = { params: [], results: [] };

function liftCode(code: readonly Instruction[], { globals, locals }: NanoLayout): IrFunction {
  const out = new FunctionBuilder(SIGNATURE);
  const types = [...globals, ...locals];
  const written = new Map<number, Value>();
  const read = (cell: number): Value => {
    const type = types[cell].endsWith('32') ? 'i32' : 'i64';
    return written.get(cell) ?? out.emit(`${type}.load`, type, [out.i32(cell * NANO_CELL_BYTES)]);
  };
  const stack: Value[] = [];
  const pop = (): Value => stack.pop() as Value;
  for (const { name, operand, offset } of code) {
    out.place = offset;
    const cell = Number(operand) + (name.startsWith('local') ? globals.length : 0);
    if (name === 'drop') pop();
    else if (name === 'local.get' || name === 'global.get') stack.push(read(cell));
    else if (name === 'local.set' || name === 'global.set') written.set(cell, pop());
    else if (name === 'i32.const' || name === 'f32.const') stack.push(out.i32(Number(operand)));
    else if (name === 'i64.const' || name === 'f64.const') stack.push(out.i64(operand));
    else if (name === 'select') {
      const [condition, second, first] = [pop(), pop(), pop()];
      stack.push(out.select(condition, first, second));
    }
  }
  for (const [depth, value] of stack.entries()) written.set(types.length + depth, value);
  for (const [cell, value] of written) {
    out.emit(value.type === 'i32' ? 'i32.store' : 'i64.store', 'void', [out.i32(cell * NANO_CELL_BYTES), value]);
  }
  out.return([]);
  return out.finish();
}

export function lift(code: readonly Instruction[], initial: Uint8Array, layout: NanoLayout): IrModule {
  const memoryBytes = initial.length + layout.results.length * NANO_CELL_BYTES;
  return {
    ...EMPTY_MODULE,
    types: [plainFunctionType(SIGNATURE, 0)],
    functions: [{ type: 0, name: 'execute', size: code.length, build: () => liftCode(code, layout) }],
    memories: [fixedMemory(memoryBytes)],
    data: [{ bytes: initial, target: { index: 0, offset: { kind: 'constant', type: 'i32', value: 0 } } }],
    exports: [
      { name: 'execute', kind: 'function', index: 0 },
      { name: 'memory', kind: 'memory', index: 0 },
    ],
    loader: { name: 'loadNanoWasm', description: layout, declareExports: () => declareRun(layout) },
  };
}

function declareRun({ globals, locals, results }: NanoLayout): string {
  const spell = (type: NanoType): string => (type === 'i64' ? 'bigint' : 'number');
  const tuple = (types: readonly NanoType[]): string => `[${types.map(spell).join(', ')}]`;
  const params = locals.map((type, index) => `local${index}?: ${spell(type)}`).join(', ');
  const outcome = `{ stack: ${tuple(results)}; locals: ${tuple(locals)}; globals: ${tuple(globals)} }`;
  return `export interface Exports {\n  run(${params}): ${outcome};\n}\n`;
}
