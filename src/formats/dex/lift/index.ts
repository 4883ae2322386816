// Makes the IR module for what the roots can reach: a function for each method and allocator, a global for each type
// and string, and a description of the classes for the loader.

import { highKeyOf, type ProgramDescription, type StackTraces } from '../../../../runtime/dex/description.ts';
import { javaNameOf } from '../../../../runtime/dex/descriptors.ts';
import { FunctionBuilder } from '../../../ir/builder.ts';
import { ANYTHING } from '../../../ir/effects.ts';
import type { IrFunction, Value } from '../../../ir/function.ts';
import {
  EMPTY_MODULE,
  type FunctionDeclaration,
  type GlobalDeclaration,
  type IrModule,
  type Json,
} from '../../../ir/module.ts';
import { EXTERNREF, plainFunctionType, type Signature, type TypeDefinition, typeToString } from '../../../ir/types.ts';
import { declareClasses } from '../declarations.ts';
import type { GuestClass } from '../link/classes.ts';
import { describeClass, instanceFieldsOf } from '../link/describe.ts';
import type { Linker } from '../link/linker.ts';
import type { Reach } from '../link/reach.ts';
import type { Method } from '../model.ts';
import { liftMethod } from './method.ts';
import { type ModuleIndex, signatureOfMethod, valueTypeOf } from './state.ts';

const ALLOCATOR: Signature = { params: [EXTERNREF], results: [] };

/** Each class has a constructor of its own, so that the engine learns one shape for its objects. */
function buildAllocator(owner: GuestClass): IrFunction {
  const out = new FunctionBuilder(ALLOCATOR);
  out.fn.takesReceiver = true;
  for (const [{ type }, key] of instanceFieldsOf(owner)) {
    const zero = out.fn.defaultValue(valueTypeOf(type === 'J' ? 'I' : type));
    for (const name of type === 'J' ? [key, highKeyOf(key)] : [key])
      out.emit('field.set', 'void', [out.params[0], zero], 0, 0, name);
  }
  out.return([]);
  return out.finish();
}

/** A constant that a function of the runtime gives. */
function computedGlobal(name: string, argumentsOf: (out: FunctionBuilder) => Value[]): GlobalDeclaration {
  const build = (): IrFunction => {
    const out = new FunctionBuilder({ params: [], results: [EXTERNREF] });
    const args = argumentsOf(out);
    out.return([
      out.callRuntime({ name, params: args.map(() => EXTERNREF), results: [EXTERNREF], effects: ANYTHING }, ...args),
    ]);
    return out.finish();
  };
  return { type: EXTERNREF, mutable: false, initial: { kind: 'computed', build } };
}

function numbered<Item>(items: Iterable<Item>, first: number): Map<Item, number> {
  return new Map(Array.from(items, (item, position) => [item, first + position]));
}

function describeProgram(
  { linker, methods, allocators }: ModuleIndex,
  reach: Reach,
  stackTraces: StackTraces,
): ProgramDescription {
  const codeIndex = {
    ofMethod: (method: Method) => methods.get(method),
    ofAllocator: (owner: GuestClass) => allocators.get(owner),
  };
  const kept = new Set(Array.from(reach.classes, ({ name }) => name));
  return {
    stackTraces,
    classes: Array.from(reach.classes, (owner) => describeClass(linker, owner, codeIndex)),
    uncertain: [...reach.uncertain.values()],
    omitted: reach.reflects ? [...linker.loader.entries.keys()].filter((name) => !kept.has(name)) : [],
  };
}

/** `baseOf` gives what to add to the offsets in a method's file. */
export function liftProgram(
  linker: Linker,
  reach: Reach,
  stackTraces: StackTraces,
  baseOf: (method: Method) => number,
): IrModule {
  const index: ModuleIndex = {
    linker,
    keepsFrames: stackTraces === 'auto' ? reach.readsFrames : stackTraces === 'always',
    methods: numbered(reach.methods, 0),
    allocators: numbered(reach.instantiated, reach.methods.size),
    types: numbered(reach.types, 1),
    strings: numbered(reach.strings, 1 + reach.types.size),
  };
  const types: TypeDefinition[] = [];
  const typeIndices = new Map<string, number>();
  const typeOf = (signature: Signature): number => {
    const key = [signature.params, signature.results].map((list) => list.map(typeToString)).join(';');
    if (!typeIndices.has(key)) {
      typeIndices.set(key, types.length);
      types.push(plainFunctionType(signature, types.length));
    }
    return typeIndices.get(key) as number;
  };
  const shortName = (descriptor: string): string => javaNameOf(descriptor).replace(/.*\./, '');
  const functions: FunctionDeclaration[] = [
    ...Array.from(reach.methods, (method) => ({
      type: typeOf(signatureOfMethod(method)),
      name: `${shortName(method.owner)}.${method.name}`,
      build: () => liftMethod(index, method, baseOf(method)),
    })),
    ...Array.from(reach.instantiated, (owner) => ({
      type: typeOf(ALLOCATOR),
      name: shortName(owner.name),
      build: () => buildAllocator(owner),
    })),
  ];
  const connect = computedGlobal('dexConnect', (out) => {
    const code = functions.map((_, position) => out.handle('code', position));
    const library = Array.from(reach.library, ({ exportName }) =>
      out.fn.floating('host.runtime', EXTERNREF, 0, exportName),
    );
    return [code, library].map((items) => out.emit('list.new', EXTERNREF, items));
  });
  const globals = [
    connect,
    ...Array.from(reach.types, (type) => computedGlobal('dexStatics', (out) => [out.string(type)])),
    ...Array.from(reach.strings, (text) => computedGlobal('dexIntern', (out) => [out.string(text)])),
  ];
  const description = describeProgram(index, reach, stackTraces);
  return {
    ...EMPTY_MODULE,
    types,
    functions,
    globals,
    loader: {
      name: 'loadDex',
      description: description as Json,
      declareExports: () => declareClasses(description.classes),
    },
  };
}
