// The modules and instances that a script has made, and the actions on them.

import type { Instance } from '../../../../runtime/instance.ts';
import { type FuncType, isRefType, type ValueType } from '../../../ir/types.ts';
import { decodeModule } from '../decode/index.ts';
import type { WasmModule } from '../module.ts';
import { assemble } from '../text/assemble.ts';
import { AdaptedValues } from './adapted-values.ts';
import type { Value } from './patterns.ts';
import { RawValues } from './raw-values.ts';
import type { Action, Argument, InstanceCommand, ModuleSource } from './script.ts';
import type { ValuePassing } from './value-passing.ts';

type Imports = Record<string, Record<string, unknown>>;

export interface Instantiable {
  instantiate(imports: Imports): Instance;
}

export interface ScriptEngine {
  /** Decodes and validates a module, and makes it ready to run. */
  load(bytes: Uint8Array): Instantiable;
  /** Whether the engine's code takes and gives boxed NaNs. */
  readonly exactNan: boolean;
  /** Whether its instances are the host's own. */
  readonly runsOnHost?: boolean;
}

/** The script asks for something that is not there. No assertion expects this. */
export class ScriptError extends Error {}

interface Definition extends Instantiable {
  readonly module: WasmModule;
}

interface Running extends Instance {
  readonly module: WasmModule;
}

/** The module that every script may import. Scripts never look at what the print functions write. */
const SPECTEST = `
  (global (export "global_i32") i32 (i32.const 666))
  (global (export "global_i64") i64 (i64.const 666))
  (global (export "global_f32") f32 (f32.const 666.6))
  (global (export "global_f64") f64 (f64.const 666.6))
  (table (export "table") 10 20 funcref)
  (table (export "table64") i64 10 20 funcref)
  (memory (export "memory") 1 2)
  (memory (export "shared_memory") 1 2 shared)
  (func (export "print"))
  (func (export "print_i32") (param i32))
  (func (export "print_i64") (param i64))
  (func (export "print_f32") (param f32))
  (func (export "print_f64") (param f64))
  (func (export "print_i32_f32") (param i32 f32))
  (func (export "print_f64_f64") (param f64 f64))`;

/** Things by identifier, and the latest under `undefined`. */
class Bindings<Thing> {
  private readonly noun: string;
  private readonly things = new Map<string | undefined, Thing>();

  constructor(noun: string) {
    this.noun = noun;
  }

  get(id: string | undefined): Thing {
    const thing = this.things.get(id);
    if (thing === undefined) throw new ScriptError(`there is no ${this.noun}${id === undefined ? '' : ` $${id}`}`);
    return thing;
  }

  /** If `create` fails the names are left unbound, so that later directives do not pass on an older module. */
  bind(id: string | undefined, create: () => Thing): Thing {
    this.things.delete(id);
    this.things.delete(undefined);
    const thing = create();
    this.things.set(id, thing).set(undefined, thing);
    return thing;
  }
}

export class Store {
  private readonly engine: ScriptEngine;
  private readonly values: ValuePassing;
  private readonly definitions = new Bindings<Definition>('module');
  private readonly instances = new Bindings<Running>('instance');
  private readonly registered = new Map<string, Instance['exports']>();

  constructor(engine: ScriptEngine) {
    this.engine = engine;
    this.values = engine.runsOnHost ? new AdaptedValues() : new RawValues(engine.exactNan);
  }

  load(source: ModuleSource): Definition {
    const bytes = source.bytes();
    const loaded = this.engine.load(bytes);
    return { module: decodeModule(bytes), instantiate: (imports) => loaded.instantiate(imports) };
  }

  /** Instantiates without binding any name, for an assertion. */
  instantiate(command: ModuleSource | InstanceCommand): void {
    this.link(command.kind === 'module' ? this.load(command) : this.definitions.get(command.definition));
  }

  bind(command: ModuleSource | InstanceCommand): void {
    const define = (): Definition =>
      command.kind === 'module'
        ? this.definitions.bind(command.id, () => this.load(command))
        : this.definitions.get(command.definition);
    if (command.kind === 'module' && command.isDefinition) define();
    else this.instances.bind(command.id, () => this.link(define()));
  }

  register(name: string, id: string | undefined): void {
    this.registered.set(name, this.instances.get(id).exports);
  }

  perform({ kind: action, instance, name, arguments: args }: Action): Value[] {
    const { module, exports } = this.instances.get(instance);
    const kind = action === 'get' ? 'global' : 'function';
    const index = module.exports.find((entry) => entry.name === name && entry.kind === kind)?.index;
    if (index === undefined) throw new ScriptError(`there is no exported ${kind} ${JSON.stringify(name)}`);
    const signature =
      kind === 'global'
        ? { params: [], results: [module.globals[index].type] }
        : (module.types[module.functions[index].typeIndex].composite as FuncType);
    const { params } = signature;
    if (args.length !== params.length || !args.every((argument, i) => fits(argument, params[i]))) {
      throw new ScriptError(`the arguments do not fit the parameters of ${JSON.stringify(name)}`);
    }
    return this.values.perform({ module, kind, index, signature, exported: exports[name] }, args);
  }

  private link({ module, instantiate }: Definition): Running {
    const imports: Imports = Object.create(null);
    for (const entry of module.imports) imports[entry.module] = this.exportsOf(entry.module);
    return { module, exports: instantiate(imports).exports };
  }

  private exportsOf(name: string): Instance['exports'] {
    if (name === 'spectest' && !this.registered.has(name)) {
      this.registered.set(name, this.engine.load(assemble(SPECTEST)).instantiate({}).exports);
    }
    return this.registered.get(name) ?? Object.create(null);
  }
}

function fits(argument: Argument, type: ValueType): boolean {
  if (!('kind' in argument)) return argument.type === type;
  if (!isRefType(type)) return false;
  if (argument.sort === 'null') return type.nullable;
  return type.heap === (argument.sort === 'host' ? 'any' : 'extern');
}
