// Compiles a module for a host that has `new Function`, each function on its first call.
//
// The instance's state is made by the same code as ahead of time, which then publishes it. Each function is a factory
// of its own that takes the state it uses into variables, where the engine can treat it as constant. A call names its
// callee as `(f3 || $load(3))`, so that the engine never sees a stub there and can inline what it does see.

import { defineFunction } from '../../../runtime/functions.ts';
import type { Instance } from '../../../runtime/instance.ts';
import type { Code, FunctionRecord } from '../../../runtime/records.ts';
import type { DefinedType } from '../../../runtime/types.ts';
import type { IrFunction } from '../../ir/function.ts';
import type { IrModule } from '../../ir/module.ts';
import { compileFunction, type FunctionOptions } from './compile-function.ts';
import * as js from './estree.ts';
import type { InstanceContext } from './instance/initialisers.ts';
import { writeInstantiation } from './instance/instantiate.ts';
import { IMPORTS } from './instance/state.ts';
import { ModuleLayout } from './layout.ts';
import { runtimeValue } from './link-runtime.ts';
import { USE_STRICT } from './module.ts';
import { print } from './print.ts';
import { Scope } from './scope.ts';

type Factory = (instance: LazyInstance) => Code;

const INSTANCE = js.identifier('$');
const LOAD = js.identifier('$load');

/** What generated code knows as `$`. */
class LazyInstance {
  readonly code: (Code | undefined)[];
  readonly bytes: readonly Uint8Array[];
  state: Record<string, unknown> = {};
  private readonly factoryOf: (index: number) => Factory;

  constructor(functionCount: number, bytes: readonly Uint8Array[], factoryOf: (index: number) => Factory) {
    this.code = new Array(functionCount).fill(undefined);
    this.bytes = bytes;
    this.factoryOf = factoryOf;
  }

  load(index: number): Code {
    this.code[index] ??= this.factoryOf(index)(this);
    return this.code[index];
  }

  record(index: number, type: DefinedType, adapt: FunctionRecord['adapt']): FunctionRecord {
    const compile = (): void => {
      record.code = this.load(index);
      record.compile = undefined;
    };
    const stub: Code = (...lanes) => {
      compile();
      return record.code(...lanes);
    };
    const record = defineFunction(stub, index, type, adapt);
    record.compile = compile;
    return record;
  }
}

class LazyScope extends Scope {
  private readonly current: number | undefined;

  constructor(layout: ModuleLayout, current: number | undefined) {
    super(layout);
    this.current = current;
  }

  override code(index: number): js.Expression {
    if (index === this.current) return js.identifier(this.layout.functionName(index));
    if (this.module.functions[index].build === undefined) return super.code(index);
    if (this.current === undefined) return js.call(js.member(INSTANCE, 'load'), [js.number(index)]);
    return js.logical('||', super.code(index), js.call(LOAD, [js.number(index)]));
  }
}

/** Makes a function of `params` whose body can use the parts of the runtime that `scope` has noted. */
function evaluate<Result>(scope: Scope, params: string[], body: js.Statement[]): Result {
  const names = [...scope.runtimeNames];
  const run = new Function(...names, ...params, print([USE_STRICT, ...body], false).code);
  return run.bind(undefined, ...names.map(runtimeValue));
}

function compileFactory(layout: ModuleLayout, index: number, options: FunctionOptions): Factory {
  const scope = new LazyScope(layout, index);
  const name = layout.functionName(index);
  const definition = compileFunction(
    (layout.module.functions[index].build as () => IrFunction)(),
    name,
    scope,
    options,
  );

  const late = scope.lateBindings();
  const state = [...scope.stateNames].map((used) => [used, js.member(js.member(INSTANCE, 'state'), used)] as const);
  const callees = [...scope.functions].map(
    (callee) => [layout.functionName(callee), js.element(js.member(INSTANCE, 'code'), js.number(callee))] as const,
  );
  const wanted = js.identifier('$index');
  const loadAndRefresh = js.functionDeclaration(
    LOAD.name,
    [wanted],
    [
      js.statement(js.call(js.member(INSTANCE, 'load'), [wanted])),
      ...callees.map(([callee, code]) => js.statement(js.assign(js.identifier(callee), code))),
      js.returning(js.element(js.member(INSTANCE, 'code'), wanted)),
    ],
  );
  return evaluate(
    scope,
    [INSTANCE.name],
    [
      ...js.declare([...state, ...scope.earlyConstants, ...late, ...callees]),
      ...(callees.length > 0 ? [loadAndRefresh] : []),
      ...definition,
      js.returning(js.identifier(name)),
    ],
  );
}

export function compileLazily(module: IrModule, options: FunctionOptions): (imports: unknown) => Instance {
  const layout = new ModuleLayout(module, true);
  const scope = new LazyScope(layout, undefined);
  const byteArrays: Uint8Array[] = [];
  const context: InstanceContext = {
    scope,
    options,
    bytes: (bytes) => js.element(js.member(INSTANCE, 'bytes'), js.number(byteArrays.push(bytes) - 1)),
    record: (index, type, adapter) => js.call(js.member(INSTANCE, 'record'), [js.number(index), type, adapter]),
  };
  const publish = (names: string[]): js.Statement[] => [
    js.statement(js.assign(js.member(INSTANCE, 'state'), js.object(names.map((name) => [name, js.identifier(name)])))),
  ];
  const body = writeInstantiation(context, () => [], publish);
  const link = evaluate<(instance: LazyInstance, imports: unknown) => Instance>(
    scope,
    [INSTANCE.name, IMPORTS.name],
    body,
  );

  const factories: Factory[] = [];
  const factoryOf = (index: number): Factory => {
    factories[index] ??= compileFactory(layout, index, options);
    return factories[index];
  };
  return (imports) => link(new LazyInstance(module.functions.length, byteArrays, factoryOf), imports);
}
