// Finds, loads and links modules.

import { fingerprintOf } from '../precompiled/fingerprint.ts';
import type { Builtin } from './builtins/builtin.ts';
import { DIS_BUILTIN_MODULES } from './builtins/index.ts';
import { DIS_FAULT } from './faults.ts';
import { describeDisFailure, failDisCall } from './files/failures.ts';
import { readDisFile } from './files/name-space.ts';
import type { BundledModule, Exported, Imported } from './image.ts';
import type { DisMachine } from './machine.ts';
import type { HandleTarget } from './memory/heap.ts';
import { DIS_NIL, DIS_TYPE, DIS_TYPES_PER_DESCRIPTOR } from './memory/layout.ts';
import { buildModuleData, copyModuleData } from './module-data.ts';
import type { Activation } from './threads.ts';

/** A compiled function that finds its arguments in a frame. */
export type FramedCode = (data: number, stackWords: number, frame: number) => void;

/** A module's instructions, interpreted or compiled. */
export interface ModuleCode {
  /** Goes on with the top activation of the running thread, until the machine is stopping or that one has returned. */
  resume(activation: Activation): void;
}

/** Modules whose code was made together. Their types are numbered in one run. */
export interface CodeUnit {
  readonly modules: readonly BundledModule[];
  bind(machine: DisMachine, firstType: number): ModuleCode[];
}

/** Makes the code of a file that the program loads, or says why it cannot. */
export type UnitMaker = (bytes: Uint8Array, path: string) => CodeUnit | string;

/** A function that can be called through a module reference. */
export interface Callee {
  readonly name: string;
  /** -1 if there is no such function. */
  readonly frameType: number;
  readonly pc: number;
  /** Known once compiled code has called it. */
  code: FramedCode | undefined;
  readonly builtin: Builtin | undefined;
}

export interface LoadedModule extends BundledModule {
  readonly firstType: number;
  readonly code: ModuleCode;
  readonly exports: readonly Callee[];
  /** What each instance's data is copied from, once there has been one. */
  data: number | undefined;
}

interface Reference extends HandleTarget {
  readonly imports: readonly Callee[];
  /** Absent for a built-in module. */
  readonly module: LoadedModule | undefined;
}

/** One instance of a module, as one `load` sees it. */
export interface ModuleLink extends Reference {
  readonly module: LoadedModule;
  readonly data: number;
  handle: number;
}

const hex = (word: number): string => (word >>> 0).toString(16);

const baseName = (path: string): string => path.slice(path.lastIndexOf('/') + 1);

function checkSignature(moduleName: string, wanted: Imported, found: number): void {
  if (found === wanted.signature) return;
  failDisCall(`link typecheck ${moduleName}->${wanted.name}() ${hex(found)}/${hex(wanted.signature)}`);
}

function findExport({ image, exports }: LoadedModule, wanted: Imported): Callee {
  const index = image.exports.findIndex(({ name }) => name === wanted.name);
  if (index < 0) failDisCall(`link failed fn ${image.name}->${wanted.name}() not implemented`);
  checkSignature(image.name, wanted, image.exports[index].signature);
  return exports[index];
}

export class DisModules {
  private readonly machine: DisMachine;
  private readonly makeUnit: UnitMaker;
  private bundled: LoadedModule[] = [];
  private readonly byFingerprint = new Map<string, LoadedModule>();
  private readonly builtinFrameTypes = new Map<Builtin, number>();

  constructor(machine: DisMachine, makeUnit: UnitMaker) {
    this.machine = machine;
    this.makeUnit = makeUnit;
  }

  /** The program's first module, linked to one function. */
  loadMain(program: CodeUnit, wanted: Imported): ModuleLink {
    this.bundled = this.addUnit(program);
    return this.instantiate(this.bundled[0], [wanted]);
  }

  /** The `load` instruction. Gives nil on failure, and sets the thread's error. */
  load(pathString: number, importer: ModuleLink, table: number): number {
    const { machine } = this;
    const path = machine.strings.textOf(pathString);
    const wanted = importer.module.image.imports[table];
    try {
      if (path !== '$self') {
        return path.startsWith('$') ? this.linkBuiltin(path, wanted) : this.instantiate(this.find(path), wanted).handle;
      }
      const imports = wanted.map((entry) => findExport(importer.module, entry));
      machine.heap.retain(importer.data);
      return this.createLink(importer.module, imports, importer.data).handle;
    } catch (error) {
      machine.thread.error = describeDisFailure(error);
      return DIS_NIL;
    }
  }

  /** The reference must not be nil or built in. */
  linkOf(handle: number): ModuleLink {
    return this.machine.heap.targetOf(handle, DIS_TYPE.module) as ModuleLink;
  }

  /** A negative index counts the module's own exports. Gives `undefined` if it raises. */
  calleeOf(handle: number, index: number): Callee | undefined {
    const { machine } = this;
    if (handle === DIS_NIL) {
      machine.raise(DIS_FAULT.notLoaded);
      return undefined;
    }
    const { imports, module } = machine.heap.targetOf(handle, DIS_TYPE.module) as Reference;
    const callee = index >= 0 ? imports[index] : module?.exports[-index - 1];
    if (callee !== undefined && callee.frameType >= 0) return callee;
    machine.raise(callee && !module ? `${callee.name} is not implemented` : DIS_FAULT.noSuchFunction);
    return undefined;
  }

  /** The `mframe` instruction. Gives 0 if it raises. */
  createFrame(handle: number, index: number): number {
    const callee = this.calleeOf(handle, index);
    return callee === undefined ? 0 : this.machine.heap.createFrame(callee.frameType);
  }

  /** The `mnewz` instruction. Gives nil if it raises. */
  createObject(handle: number, type: number): number {
    const module =
      handle === DIS_NIL ? undefined : (this.machine.heap.targetOf(handle, DIS_TYPE.module) as Reference).module;
    if (module?.image.types[type]) return this.machine.heap.create(module.firstType + DIS_TYPES_PER_DESCRIPTOR * type);
    this.machine.raise(module ? DIS_FAULT.typeCheck : DIS_FAULT.notLoaded);
    return DIS_NIL;
  }

  private addUnit(unit: CodeUnit): LoadedModule[] {
    const firstTypes = unit.modules.map(({ image }) => this.machine.heap.addTypes(image.types));
    return unit.bind(this.machine, firstTypes[0]).map((code, index) => {
      const { image, path, fingerprint } = unit.modules[index];
      const firstType = firstTypes[index];
      const toCallee = ({ name, pc, type }: Exported): Callee => {
        const frameType = pc < 0 ? -1 : firstType + DIS_TYPES_PER_DESCRIPTOR * type;
        return { name, frameType, pc, code: undefined, builtin: undefined };
      };
      const module = {
        image,
        path,
        fingerprint,
        firstType,
        code,
        exports: image.exports.map(toCallee),
        data: undefined,
      };
      this.byFingerprint.set(fingerprint, module);
      return module;
    });
  }

  /** A file that exists is known by its content. Only a missing one is looked for by name among the program's own. */
  private find(path: string): LoadedModule {
    let bytes: Uint8Array;
    try {
      bytes = readDisFile(this.machine, path);
    } catch (error) {
      const absolute = this.machine.thread.environment.absolute(path);
      const byName = (module: LoadedModule, index: number): boolean =>
        index > 0 && baseName(module.path) === baseName(path);
      const module = this.bundled.find((known) => `/${known.path}`.endsWith(absolute)) ?? this.bundled.find(byName);
      if (module === undefined) throw error;
      return module;
    }
    const known = this.byFingerprint.get(fingerprintOf(bytes));
    if (known) return known;
    const unit = this.makeUnit(bytes, path);
    return typeof unit === 'string' ? failDisCall(unit) : this.addUnit(unit)[0];
  }

  private instantiate(module: LoadedModule, wanted: readonly Imported[]): ModuleLink {
    const imports = wanted.map((entry) => findExport(module, entry));
    module.data ??= buildModuleData(this.machine, module.image, module.firstType);
    return this.createLink(module, imports, copyModuleData(this.machine, module.data));
  }

  private createLink(module: LoadedModule, imports: Callee[], data: number): ModuleLink {
    const link: ModuleLink = { imports, module, data, handle: DIS_NIL };
    link.handle = this.machine.heap.createHandle(DIS_TYPE.module, data, link);
    return link;
  }

  /** Programs import many functions that they never call, so one that we lack fails only when it is called. */
  private linkBuiltin(path: string, wanted: readonly Imported[]): number {
    const { heap } = this.machine;
    const functions = DIS_BUILTIN_MODULES.get(path) ?? failDisCall('module not built-in');
    const imports = wanted.map((entry): Callee => {
      const builtin = functions.get(entry.name);
      const name = `${path}->${entry.name}`;
      if (builtin === undefined) return { name, frameType: -1, pc: -1, code: undefined, builtin };
      checkSignature(path, entry, builtin.signature);
      const frameType = this.builtinFrameTypes.get(builtin) ?? heap.addTypes([builtin.frame]);
      this.builtinFrameTypes.set(builtin, frameType);
      return { name, frameType, pc: -1, code: undefined, builtin };
    });
    const link = { imports, module: undefined, data: DIS_NIL, handle: DIS_NIL };
    return heap.createHandle(DIS_TYPE.module, DIS_NIL, link as Reference);
  }
}
