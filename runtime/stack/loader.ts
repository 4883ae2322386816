import type { Instance } from '../instance.ts';
import { createControls } from '../machines/controls.ts';
import { MachineEngine, type MachineStorage } from '../machines/engine.ts';
import { type LinkMachine, linkMachineStorage, type MachineModule } from '../machines/storage.ts';
import { StackBoard, type StackHost } from './board.ts';
import { StackInterpreter } from './interpreter.ts';
import { stackShape } from './state.ts';

export function createStack(storage: MachineStorage, program: Uint8Array, host: StackHost = {}): Instance {
  const engine = new MachineEngine(stackShape(program.length), storage);
  return createControls(engine, new StackInterpreter(engine, storage.buffer, program, new StackBoard(host)));
}

export function loadStack(link: LinkMachine, host: StackHost | undefined, module: MachineModule<number[]>): Instance {
  return createStack(linkMachineStorage(link, module), Uint8Array.from(module.variant), host);
}
