// Bounds the work that a module can do. Each entry to a function, and each jump back, takes a unit from a global.
// This comes before all optimisation, so that the count is the same at every level and in every back end.

import { FUEL_NAME, OUT_OF_FUEL } from '../../runtime/fuel.ts';
import { orderBlocks } from '../ir/analysis/order.ts';
import { BlockEmitter } from '../ir/emitter.ts';
import { type Block, type Edge, type IrFunction, NO_VALUES } from '../ir/function.ts';
import type { GlobalDeclaration, IrModule } from '../ir/module.ts';

const TANK: GlobalDeclaration = { type: 'f64', mutable: true };

/** Appends the instructions that take one unit. */
function charge(fn: IrFunction, block: Block, tank: number, place: number): void {
  const out = new BlockEmitter(fn, block);
  out.place = place;
  const left = out.emit('global.get', 'f64', NO_VALUES, tank);
  out.trapIf(out.op('f64.eq', left, out.f64(0)), OUT_OF_FUEL);
  out.emit('global.set', 'void', [out.op('f64.sub', left, out.f64(1))], tank);
}

/** Leads the edges, which have one target, through a new block that charges. */
function chargeEdges(fn: IrFunction, edges: readonly Edge[], tank: number): void {
  const [{ source, target }] = edges;
  const latch = fn.newBlock();
  const args = target.params.map(({ type }) => fn.addParam(latch, type));
  charge(fn, latch, tank, source.exit.place);
  latch.exit = fn.newValue('jump', 'void', NO_VALUES);
  latch.edges = [{ source: latch, target, args }];
  for (const edge of edges) edge.target = latch;
}

/** In reverse postorder, every cycle has an edge that does not go forward, even if the graph is irreducible. */
function chargeFunction(fn: IrFunction, tank: number): IrFunction {
  orderBlocks(fn);
  const [entry] = fn.blocks;
  const body = entry.body.splice(0);
  charge(fn, entry, tank, (body[0] ?? entry.exit).place);
  entry.body = [...entry.body, ...body];
  for (const { id, incoming } of [...fn.blocks]) {
    const backward = incoming.filter(({ source }) => source.id >= id);
    if (backward.length > 0) chargeEdges(fn, backward, tank);
  }
  orderBlocks(fn);
  return fn;
}

function addTank(module: IrModule, tank: GlobalDeclaration): IrModule {
  const index = module.globals.length;
  const functions = module.functions.map((declaration) => {
    const { build } = declaration;
    return build === undefined ? declaration : { ...declaration, build: () => chargeFunction(build(), index) };
  });
  return { ...module, functions, globals: [...module.globals, tank] };
}

/** Gives each instance so much fuel. A loader gets the tank as an export, for whatever else runs the guest's code. */
export function withFuel(module: IrModule, fuel: number | undefined): IrModule {
  if (fuel === undefined) return module;
  const metered = addTank(module, { ...TANK, initial: { kind: 'constant', type: 'f64', value: fuel } });
  if (module.loader === undefined) return metered;
  const tank = { name: FUEL_NAME, kind: 'global', index: module.globals.length } as const;
  return { ...metered, exports: [...module.exports, tank] };
}

/** For code that is compiled during a run, which must not bring new fuel with it. */
export function withImportedFuel(module: IrModule): IrModule {
  if (module.globals.some(({ initial }) => initial)) throw new Error('an import cannot follow a defined global');
  const tank = { module: FUEL_NAME, name: FUEL_NAME, kind: 'global', index: module.globals.length } as const;
  return { ...addTank(module, TANK), imports: [...module.imports, tank] };
}
