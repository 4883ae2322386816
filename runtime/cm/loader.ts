import type { Instance } from '../instance.ts';
import { createControls } from '../machines/controls.ts';
import { MachineEngine, type MachineStorage } from '../machines/engine.ts';
import { type LinkMachine, linkMachineStorage, type MachineModule } from '../machines/storage.ts';
import { completeSystem, type GuestSystem } from '../system/system.ts';
import { CmInterpreter } from './interpreter.ts';
import { cmShape } from './state.ts';

export type CmHost = Partial<Pick<GuestSystem, 'stdout'>>;

export function createCm(storage: MachineStorage, image: Uint8Array, host?: CmHost): Instance {
  const { stdout } = completeSystem(host);
  const engine = new MachineEngine(cmShape(image.length), storage);
  return createControls(engine, new CmInterpreter(engine, storage.buffer, image, stdout), () => stdout.flush?.());
}

export function loadCm(link: LinkMachine, host: CmHost | undefined, module: MachineModule<number[]>): Instance {
  return createCm(linkMachineStorage(link, module), Uint8Array.from(module.variant), host);
}
