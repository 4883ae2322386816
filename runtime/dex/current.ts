// The library's classes are shared by all instances of a module. What is not is reached through the running machine.

import { LinkError } from '../errors.ts';
import type { DexMachine } from './machine.ts';

let runningMachine: DexMachine | undefined;

export function currentMachine(): DexMachine {
  return runningMachine as DexMachine;
}

export function withMachine<Result>(machine: DexMachine, action: () => Result): Result {
  const outer = runningMachine;
  runningMachine = machine;
  try {
    return action();
  } finally {
    runningMachine = outer;
  }
}

/** The guest cannot catch this, for it would then carry on as no Java system does. */
export function refuseFeature(feature: string): never {
  throw new LinkError(`${feature} is not supported`);
}
