// From decoded modules to one IR module. It imports the machine's memory and services, and exports one function, which
// gives the runtime the code of the others.

import type { CompiledModule, CompiledUnit } from '../../../../runtime/dis/compiled.ts';
import { FunctionBuilder } from '../../../ir/builder.ts';
import { type IrFunction, resultTypeOf } from '../../../ir/function.ts';
import { EMPTY_MODULE, type FunctionDeclaration, type IrModule } from '../../../ir/module.ts';
import { EXTERNREF, type Import, plainFunctionType, type Signature, type TypeDefinition } from '../../../ir/types.ts';
import { withFileName } from '../../../support/errors.ts';
import type { Executable } from '../../format.ts';
import { bundledOf, type DisFile } from '../module.ts';
import type { Variant } from './context.ts';
import { planCalls } from './conventions.ts';
import { FrameLayout } from './layout.ts';
import { Liveness } from './liveness.ts';
import { type AnalysedRoutine, findResumePoints, liftRoutine, signatureOf } from './routine.ts';
import { findRoutines } from './routines.ts';
import { SERVICE_OBJECTS } from './services.ts';

/** The index of each function that a routine has become. */
type Functions = Partial<Record<Variant, number>>;

const LISTING: Signature = { params: ['i32'], results: [EXTERNREF] };

const EXPORTS = `export interface Exports {
  /** Runs the program on a new machine, and returns its exit status. */
  run(): number;
}
`;

function variantsOf(layout: FrameLayout): Variant[] {
  const { isCalledDirectly, isCalledWithFrame } = layout.convention;
  const needs = { direct: isCalledDirectly, framed: isCalledWithFrame, resuming: findResumePoints(layout).size > 0 };
  return (Object.keys(needs) as Variant[]).filter((variant) => needs[variant]);
}

class UnitBuilder {
  readonly modules: CompiledModule[] = [];
  private readonly types: TypeDefinition[] = [];
  private readonly functions: FunctionDeclaration[] = [];
  private typeCount = 0;

  addModule(file: DisFile): void {
    const { module } = file;
    const plan = planCalls(findRoutines(module));
    const layouts = [...plan.routines.values()].map((routine) => new FrameLayout(plan, routine));
    const earlierTypes = this.typeCount;
    const call: AnalysedRoutine['call'] = (b, routine, variant, args) => {
      const { results } = signatureOf(plan.conventions[routine], variant);
      return b.emit('call', resultTypeOf(results), args, functions[routine][variant]);
    };
    const functions = layouts.map((layout): Functions => {
      const { pc, steps } = layout.routine;
      const name = `${module.name}_${module.exports.find((entry) => entry.pc === pc)?.name ?? pc}`;
      let liveness: Liveness | undefined;
      const declare = (variant: Variant): [Variant, number] => {
        const build = (): IrFunction => {
          liveness ??= new Liveness(layout);
          return liftRoutine({ layout, liveness, earlierTypes, call }, variant);
        };
        return [variant, this.declare(signatureOf(layout.convention, variant), { name, build, size: steps.size })];
      };
      return Object.fromEntries(variantsOf(layout).map(declare));
    });
    const routines = layouts.map(({ routine, firstPointerInMemory }) => ({
      pc: routine.pc,
      frameType: routine.frameType,
      firstPointerInFrame: firstPointerInMemory,
      framed: functions[routine.index].framed ?? -1,
      resuming: functions[routine.index].resuming ?? -1,
    }));
    this.modules.push({ ...bundledOf(file), routines });
    this.typeCount += module.types.length;
  }

  finish(): IrModule {
    const listing = this.declare(LISTING, { name: 'functionAt', build: () => this.buildListing() });
    const globals = [...SERVICE_OBJECTS, 'firstType'];
    return {
      ...EMPTY_MODULE,
      isMostlyCold: true,
      types: this.types,
      functions: this.functions,
      imports: [
        ...globals.map((name, index): Import => ({ module: 'dis', name, kind: 'global', index })),
        { module: 'dis', name: 'memory', kind: 'memory', index: 0 },
      ],
      globals: globals.map((name) => ({ type: name === 'firstType' ? 'i32' : EXTERNREF, mutable: false })),
      memories: [{ address: 'i32', minimum: 1n, maximum: undefined, shared: false }],
      exports: [{ name: 'functionAt', kind: 'function', index: listing }],
    };
  }

  private declare(signature: Signature, declaration: Omit<FunctionDeclaration, 'type'>): number {
    const type = this.types.length;
    this.types.push(plainFunctionType(signature, type));
    return this.functions.push({ ...declaration, type }) - 1;
  }

  private buildListing(): IrFunction {
    const b = new FunctionBuilder(LISTING);
    const listed = this.modules.flatMap(({ routines }) =>
      routines.flatMap(({ framed, resuming }) => [framed, resuming]),
    );
    const cases = listed.filter((index) => index >= 0).map((index) => ({ values: [index], target: b.newBlock() }));
    const otherwise = b.newBlock();
    b.switch(b.params[0], cases, otherwise);
    for (const { values, target } of cases) {
      b.switchTo(target);
      b.return([b.handle('code', values[0])]);
    }
    b.switchTo(otherwise);
    b.return([b.fn.defaultValue(EXTERNREF)]);
    return b.finish();
  }
}

export function liftProgram(files: readonly DisFile[]): IrModule {
  const unit = new UnitBuilder();
  for (const file of files) withFileName(files.length > 1 ? file.path : undefined, () => unit.addModule(file));
  return { ...unit.finish(), loader: { name: 'loadDis', description: unit.modules, declareExports: () => EXPORTS } };
}

/** Compiles a module that a running program loads. It uses the runtime that the program has already. */
export function compileUnit(file: DisFile, translate: (module: IrModule) => Executable): CompiledUnit {
  const unit = new UnitBuilder();
  unit.addModule(file);
  return { link: translate(unit.finish()).instantiate as CompiledUnit['link'], modules: unit.modules };
}
