import type { Initialiser, IrModule } from '../../ir/module.ts';

/** Longer names from the input are cut. */
const MAX_NAME_LENGTH = 80;

/** What is decided about a module before any of its functions is compiled. */
export class ModuleLayout {
  readonly module: IrModule;
  /** Whether each function is compiled apart, on its first call. */
  readonly lazy: boolean;
  /** For each function that can become a reference, its place among the instance's records. */
  readonly recordSlots = new Map<number, number>();
  /** The globals that the host can reach. */
  readonly visibleGlobals = new Set<number>();

  constructor(module: IrModule, lazy: boolean) {
    this.module = module;
    this.lazy = lazy;
    const addRecord = (index: number): void => {
      if (!this.recordSlots.has(index)) this.recordSlots.set(index, this.recordSlots.size);
    };
    const addInitialiser = (initial: Initialiser | undefined): void => {
      if (initial?.kind === 'function') addRecord(initial.index);
    };
    // Segments come first, so that their functions have consecutive places.
    for (const { items } of module.elements) items.forEach(addInitialiser);
    for (const { initial } of [...module.globals, ...module.tables]) addInitialiser(initial);
    for (const { kind, index } of module.exports) if (kind === 'function') addRecord(index);
    module.referenced?.forEach(addRecord);
    for (const { kind, index } of [...module.imports, ...module.exports]) {
      if (kind === 'global') this.visibleGlobals.add(index);
    }
  }

  recordSlot(index: number): number {
    const slot = this.recordSlots.get(index);
    if (slot === undefined) throw new Error(`function ${index} is used as a reference, but the module does not say so`);
    return slot;
  }

  /** Whether a global's value must stay in its record, where the host and other instances can change it. */
  isSharedGlobal(index: number): boolean {
    return this.module.globals[index].mutable && this.visibleGlobals.has(index);
  }

  /** Stack traces show this. Only letters, digits and underscores are taken from the input. */
  functionName(index: number): string {
    const name = this.module.functions[index].name?.slice(0, MAX_NAME_LENGTH).replace(/\W+/g, '_');
    if (name === undefined || name === '') return `f${index}`;
    // The prefix keeps a name from starting with a digit, or from looking like one of ours.
    return `${/^\D?\d/.test(name) ? '_' : ''}${name}$${index}`;
  }
}
