// The module: one linear memory, the runtime's services as imports, and an export for each program and callback.

import { PAGE_SIZE } from '../../../../runtime/memory.ts';
import { FunctionBuilder } from '../../../ir/builder.ts';
import type { IrFunction } from '../../../ir/function.ts';
import { EMPTY_MODULE, type IrModule } from '../../../ir/module.ts';
import type { Export, Import, Signature, ValueType } from '../../../ir/types.ts';
import { plainFunctionType } from '../../../ir/types.ts';
import { analyse } from '../analysis/index.ts';
import { ARGUMENT_REGISTERS } from '../analysis/state.ts';
import { SLOT_SIZE } from '../instructions.ts';
import type { BpfModule } from '../module.ts';
import { registerCell } from './calls.ts';
import { FUNCTION_SIGNATURE } from './context.ts';
import { liftFunction } from './function.ts';
import { FIRST_FUNCTION, LOOKUP_IS_REPLACED, SERVICES, type Service } from './imports.ts';
import { widened } from './words.ts';

/** Those of a `BpfEntry` and of a `BpfCallback`. */
const ENTRY_SIGNATURE: Signature = { params: ['i32', 'i32', 'i32'], results: [] };
const CALLBACK_SIGNATURE: Signature = { params: ['i32'], results: [] };

/** Each service has the type with its own index, and these follow. */
const FUNCTION_TYPE = FIRST_FUNCTION;
const ENTRY_TYPE = FIRST_FUNCTION + 1;
const CALLBACK_TYPE = FIRST_FUNCTION + 2;

/** Enough for inputs of ordinary size, so that the memory seldom has to grow. */
const SPARE_PAGES = 1;

function signatureOf({ arity, hasResult }: Service): Signature {
  return { params: new Array<ValueType>(arity).fill('i32'), results: hasResult ? ['i32'] : [] };
}

function liftEntry(index: number): IrFunction {
  const out = new FunctionBuilder(ENTRY_SIGNATURE);
  const [frame, r1, r2] = out.params;
  const zero = out.i64(0n);
  const args = [frame, widened(out, r1), widened(out, r2), zero, zero, zero];
  registerCell(out, 0).store(out.emit('call', 'i64', args, FIRST_FUNCTION + index));
  out.return([]);
  return out.finish();
}

function liftCallback(index: number): IrFunction {
  const out = new FunctionBuilder(CALLBACK_SIGNATURE);
  const args = [...out.params, ...ARGUMENT_REGISTERS.map((register) => registerCell(out, register).load())];
  registerCell(out, 0).store(out.emit('call', 'i64', args, FIRST_FUNCTION + index));
  out.return([]);
  return out.finish();
}

export function lift(module: BpfModule): IrModule {
  const { description, code } = module;
  const solutions = analyse(module);
  const programs = new Set(description.programs.map((program) => program.function));
  const callbacks = [...code.keys()].filter((index) => description.functions[index].isCallback);
  const entries = [
    ...[...programs].map((index) => ({ name: `entry${index}`, type: ENTRY_TYPE, build: () => liftEntry(index) })),
    ...callbacks.map((index) => ({ name: `callback${index}`, type: CALLBACK_TYPE, build: () => liftCallback(index) })),
  ];
  const signatures = [
    ...Object.values(SERVICES).map(signatureOf),
    FUNCTION_SIGNATURE,
    ENTRY_SIGNATURE,
    CALLBACK_SIGNATURE,
  ];
  const pages = Math.ceil(description.heap / PAGE_SIZE) + SPARE_PAGES;
  return {
    ...EMPTY_MODULE,
    types: signatures.map(plainFunctionType),
    imports: [
      ...Object.keys(SERVICES).map((name, index): Import => ({ module: 'bpf', name, kind: 'function', index })),
      { module: 'bpf', name: 'lookupIsReplaced', kind: 'global', index: LOOKUP_IS_REPLACED },
    ],
    functions: [
      ...Object.keys(SERVICES).map((_, type) => ({ type })),
      ...description.functions.map(({ name }, index) => ({
        type: FUNCTION_TYPE,
        name,
        size: code[index].length * SLOT_SIZE,
        build: () => liftFunction(description, solutions[index]),
      })),
      ...entries,
    ],
    globals: [{ type: 'i32', mutable: false }],
    memories: [{ address: 'i32', minimum: BigInt(pages), maximum: undefined, shared: false }],
    exports: [
      { name: 'memory', kind: 'memory', index: 0 },
      ...entries.map(
        ({ name }, position): Export => ({
          name,
          kind: 'function',
          index: FIRST_FUNCTION + code.length + position,
        }),
      ),
    ],
    loader: { name: 'loadBpf', description },
  };
}
