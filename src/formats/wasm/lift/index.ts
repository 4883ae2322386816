import type { Block, IrFunction } from '../../../ir/function.ts';
import type { ElementSegment, Initialiser, IrModule, SegmentTarget } from '../../../ir/module.ts';
import type { Constant } from '../../../ir/ops/op.ts';
import type { NumberType, ValueType } from '../../../ir/types.ts';
import { InstructionCursor } from '../decode/cursor.ts';
import { type ActiveMode, type Expression, SECTION_IDS, type WasmModule } from '../module.ts';
import { signatureAt } from '../signatures.ts';
import { liftCode } from './code.ts';
import { signedBits } from './numeric.ts';
import type { ModuleContext } from './state.ts';

/** Lifts constant expressions, and notes the functions that they refer to. */
class Initialisers implements ModuleContext {
  readonly module: WasmModule;
  readonly globalValues: (Initialiser | undefined)[] = [];
  readonly referenced = new Set<number>();
  private readonly cursor = new InstructionCursor();

  constructor(module: WasmModule) {
    this.module = module;
    for (const { init, type } of module.globals) this.globalValues.push(init && this.lift(init, type));
  }

  lift(expression: Expression, type: ValueType): Initialiser {
    const { cursor } = this;
    cursor.start(expression);
    const simple = this.simpleValue();
    if (simple !== undefined && cursor.next().name === 'end') return simple;

    for (cursor.start(expression); !cursor.done; ) {
      if (cursor.next().name === 'ref.func') this.referenced.add(cursor.index);
    }
    const build = (): IrFunction => liftCode(this, { params: [], results: [type] }, expression);
    const [result] = (build().blocks.at(-1) as Block).exit.args;
    if (result.op !== 'const') return { kind: 'computed', build };
    return { kind: 'constant', type: type as NumberType, value: result.data as Constant };
  }

  target(
    mode: ActiveMode | { kind: 'passive' | 'declarative' },
    owners: 'tables' | 'memories',
  ): SegmentTarget | undefined {
    if (mode.kind !== 'active') return undefined;
    return { index: mode.index, offset: this.lift(mode.start, this.module[owners][mode.index].address) };
  }

  /** The commonest expressions, of which a module may have many thousands, are recognised without lifting. */
  private simpleValue(): Initialiser | undefined {
    const { cursor } = this;
    switch (cursor.next().name) {
      case 'i32.const':
        return { kind: 'constant', type: 'i32', value: cursor.low };
      case 'i64.const':
        return { kind: 'constant', type: 'i64', value: signedBits(cursor) };
      case 'ref.null':
        return { kind: 'null' };
      case 'ref.func':
        return { kind: 'function', index: cursor.index };
      default:
        return undefined;
    }
  }
}

/** Lifts a validated module. Its functions are lifted only when a back end asks for them. */
export function liftModule(module: WasmModule): IrModule {
  const initialisers = new Initialisers(module);
  const elements = module.elements.map(
    ({ type, mode, items }): ElementSegment => ({
      type,
      items: items.map((item) =>
        typeof item === 'number' ? { kind: 'function', index: item } : initialisers.lift(item, type),
      ),
      target: initialisers.target(mode, 'tables'),
      declarative: mode.kind === 'declarative',
    }),
  );
  return {
    types: module.types,
    imports: module.imports,
    exports: module.exports,
    functions: module.functions.map(({ typeIndex, body }, index) => ({
      type: typeIndex,
      name: module.functionNames.get(index),
      size: body?.bytes.length ?? 0,
      build: body && (() => liftCode(initialisers, signatureAt(module, typeIndex), body, index)),
    })),
    tables: module.tables.map((table) => ({
      ...table,
      initial: table.init && initialisers.lift(table.init, table.element),
    })),
    memories: module.memories,
    globals: module.globals.map(({ type, mutable }, index) => ({
      type,
      mutable,
      initial: initialisers.globalValues[index],
    })),
    tags: module.tags.map(({ typeIndex }) => typeIndex),
    elements,
    data: module.data.map(({ bytes, mode }) => ({ bytes, target: initialisers.target(mode, 'memories') })),
    start: module.start,
    referenced: [...initialisers.referenced],
    customSections: module.customSections.map((section) => ({
      ...section,
      after: section.after && SECTION_IDS[section.after],
    })),
  };
}
