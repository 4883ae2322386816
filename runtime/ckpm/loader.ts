import type { Instance } from '../instance.ts';
import type { MachineHost } from '../machines/calling-interface.ts';
import { createControls } from '../machines/controls.ts';
import { Descriptors } from '../machines/descriptors.ts';
import { MachineEngine, type MachineStorage } from '../machines/engine.ts';
import { type LinkMachine, linkMachineStorage, type MachineModule } from '../machines/storage.ts';
import { completeSystem } from '../system/system.ts';
import { CkpmInterpreter } from './interpreter.ts';
import { type CkpmProgram, ckpmShape } from './state.ts';

export function createCkpm(storage: MachineStorage, program: CkpmProgram, host: MachineHost = {}): Instance {
  const files = new Descriptors(completeSystem(host));
  const engine = new MachineEngine(ckpmShape(program), storage, host.translator);
  return createControls(engine, new CkpmInterpreter(engine, storage.buffer, program, files), () => files.finish());
}

export function loadCkpm(
  link: LinkMachine,
  host: MachineHost | undefined,
  module: MachineModule<CkpmProgram>,
): Instance {
  return createCkpm(linkMachineStorage(link, module), module.variant, host);
}
