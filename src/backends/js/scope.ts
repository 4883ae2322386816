// The names that an instance's functions share. Asking for one notes that it is needed, so a module declares only what
// its code uses.
//
//   f3, name$3  function      m0  memory    T0  table    e0  tag    t5  type    c0$5  call cache of a table and type
//   g2, g2$1    global, lane  K2  record of a shared global, and G2 its lanes   r0  record of an imported function
//   $imul, $Int32_8$0, $setInt32$0 and the like: a built-in, and a typed array or accessor of a memory
//   R  function records    Y  all types    D, E  data and element segments    H, O  further results
//
// Local variables are one or two letters and start in lower case. The build keeps the runtime's names apart from all these.

import type { Identifier } from 'estree';
import type { IrModule } from '../../ir/module.ts';
import { plainSignatureKey } from '../../ir/type-identity.ts';
import { isRefType, type ValueType } from '../../ir/types.ts';
import * as js from './estree.ts';
import type { ModuleLayout } from './layout.ts';

export function globalName(index: number, lane: number): string {
  return lane === 0 ? `g${index}` : `g${index}$${lane}`;
}

export class Scope {
  readonly module: IrModule;
  readonly layout: ModuleLayout;
  /** Parts of the runtime. */
  readonly runtimeNames = new Set<string>();
  /** Parts of the instance that instantiation creates. */
  readonly stateNames = new Set<string>();
  /** Defined functions that are called or referred to. */
  readonly functions = new Set<number>();
  /** Constants that need nothing but types, and those that need the rest of the instance, each after what it uses. */
  readonly earlyConstants = new Map<string, js.Expression>();
  readonly lateConstants = new Map<string, js.Expression>();
  private readonly watchedVariables = new Map<number, Map<string, js.Expression>>();

  constructor(layout: ModuleLayout) {
    this.module = layout.module;
    this.layout = layout;
  }

  runtime(name: string): Identifier {
    this.runtimeNames.add(name);
    return js.identifier(name);
  }

  callRuntime(name: string, ...args: js.Expression[]): js.Expression {
    return js.call(this.runtime(name), args);
  }

  state(name: string): Identifier {
    this.stateNames.add(name);
    return js.identifier(name);
  }

  early(name: string, create: () => js.Expression): Identifier {
    if (!this.earlyConstants.has(name)) this.earlyConstants.set(name, create());
    return js.identifier(name);
  }

  late(name: string, create: () => js.Expression): Identifier {
    if (!this.lateConstants.has(name)) this.lateConstants.set(name, create());
    return js.identifier(name);
  }

  math(name: string): Identifier {
    return this.early(`$${name}`, () => js.member(js.identifier('Math'), name));
  }

  /** Where a further lane of a call's results waits. */
  resultSlot(isInteger: boolean, slot: number): js.Expression {
    const slots = this.early(isInteger ? 'H' : 'O', () => this.runtime(isInteger ? 'intResults' : 'otherResults'));
    return js.element(slots, js.number(slot));
  }

  memory(index: number): Identifier {
    return this.state(`m${index}`);
  }

  /** A variable that follows a memory as it grows. */
  watched(memory: number, name: string, create: () => js.Expression): Identifier {
    const variables = this.watchedVariables.get(memory) ?? new Map<string, js.Expression>();
    if (!variables.has(name)) variables.set(name, create());
    this.watchedVariables.set(memory, variables);
    return js.identifier(name);
  }

  /** Declares the late constants and the watched variables. */
  lateBindings(): (readonly [string, js.Expression | undefined])[] {
    const watchers = [...this.watchedVariables].flatMap(([memory, variables]) => {
      const refresh = js.arrow(
        [],
        [...variables].map(([name, value]) => js.statement(js.assign(js.identifier(name), value))),
      );
      const names = [...variables.keys()].map((name) => [name, undefined] as const);
      return [...names, [`W${memory}`, this.callRuntime('watchMemory', this.memory(memory), refresh)] as const];
    });
    return [...watchers, ...this.lateConstants];
  }

  table(index: number): Identifier {
    return this.state(`T${index}`);
  }

  tag(index: number): Identifier {
    return this.state(`e${index}`);
  }

  type(index: number): Identifier {
    return this.early(`t${index}`, () => {
      const key = plainSignatureKey(this.module.types[index]);
      return key === undefined
        ? js.element(this.state('Y'), js.number(index))
        : this.callRuntime('internType', js.string(key));
    });
  }

  valueType(type: ValueType): js.Expression {
    if (!isRefType(type)) return js.string(type);
    const heap = typeof type.heap === 'number' ? this.type(type.heap) : js.string(type.heap);
    return js.object([
      ['nullable', js.json(type.nullable)],
      ['heap', heap],
    ]);
  }

  /** A function's code, as a value or to be called. */
  code(index: number): js.Expression {
    const name = this.layout.functionName(index);
    if (this.module.functions[index].build === undefined) return this.state(name);
    this.functions.add(index);
    return js.identifier(name);
  }

  functionRecord(index: number): js.Expression {
    return js.element(this.state('R'), js.number(this.layout.recordSlot(index)));
  }

  /** One lane of a global, to be read or assigned. */
  global(index: number, lane: number): js.Expression {
    if (this.layout.isSharedGlobal(index)) return js.element(this.state(`G${index}`), js.number(lane));
    const name = globalName(index, lane);
    const needsObject = this.layout.lazy && this.module.globals[index].mutable;
    return needsObject ? js.member(this.state('S'), name) : this.state(name);
  }
}
