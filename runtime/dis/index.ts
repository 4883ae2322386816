// A Dis program as its host sees it.

import { createInstance, type Instance } from '../instance.ts';
import { completeSystem, type GuestSystem } from '../system/system.ts';
import { type CompiledModule, type CompiledUnit, DisLinkage, toCodeUnit } from './compiled.ts';
import { DisMachine } from './machine.ts';
import type { CodeUnit, UnitMaker } from './modules.ts';

export interface DisHost extends Partial<GuestSystem> {
  /** Compiles a module that the program loads, or says why it cannot. Only Bytelift's own commands give one. */
  readonly compileModule?: (bytes: Uint8Array, path: string) => CompiledUnit | string;
  /** Lets the fuzzer see the machine. */
  readonly onStart?: (machine: DisMachine) => void;
}

/** `run()` runs the program on a new machine, and returns its exit status. */
export function createDisInstance(host: DisHost | undefined, program: CodeUnit, makeUnit: UnitMaker): Instance {
  const system = completeSystem({ ...host, args: host?.args ?? [program.modules[0].path] });
  const run = (): number => {
    const machine = new DisMachine(system, makeUnit);
    host?.onStart?.(machine);
    return machine.run(program);
  };
  return createInstance([['run', run]]);
}

export function loadDis(link: CompiledUnit['link'], host: DisHost | undefined, modules: CompiledModule[]): Instance {
  const linkages = new WeakMap<DisMachine, DisLinkage>();
  const linkageOf = (machine: DisMachine): DisLinkage => {
    if (!linkages.has(machine)) linkages.set(machine, new DisLinkage(machine));
    return linkages.get(machine) as DisLinkage;
  };
  const makeUnit: UnitMaker = (bytes, path) => {
    const unit = host?.compileModule?.(bytes, path) ?? `'${path}' was not compiled into this program`;
    return typeof unit === 'string' ? unit : toCodeUnit(unit, linkageOf);
  };
  return createDisInstance(host, toCodeUnit({ link, modules }, linkageOf), makeUnit);
}
