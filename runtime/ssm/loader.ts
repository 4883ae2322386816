import type { Instance } from '../instance.ts';
import type { MachineHost } from '../machines/calling-interface.ts';
import { createControls } from '../machines/controls.ts';
import { MachineEngine, type MachineStorage } from '../machines/engine.ts';
import { type LinkMachine, linkMachineStorage, type MachineModule } from '../machines/storage.ts';
import { completeSystem } from '../system/system.ts';
import { SsmInterpreter } from './interpreter.ts';
import { SSM_SHAPE, type SsmProgram } from './state.ts';

export function createSsm(storage: MachineStorage, program: SsmProgram, host: MachineHost = {}): Instance {
  const system = completeSystem(host);
  const engine = new MachineEngine(SSM_SHAPE, storage, host.translator);
  return createControls(engine, new SsmInterpreter(engine, storage.buffer, program, system), () =>
    system.stdout.flush?.(),
  );
}

export function loadSsm(link: LinkMachine, host: MachineHost | undefined, module: MachineModule<SsmProgram>): Instance {
  return createSsm(linkMachineStorage(link, module), module.variant, host);
}
