// The exports of a machine that runs one program from its start to its end.

import { createInstance, type Instance } from '../instance.ts';
import type { MachineEngine, MachineStatistics, Processor } from './engine.ts';

export interface MachineControls<State> {
  /** Runs to the end, and gives the status. */
  run(): number;
  /** Interprets one instruction. Gives the status if the program has ended. */
  step(): number | undefined;
  state(): State;
  readonly statistics: MachineStatistics;
}

/**
 * `finish` is called when the program ends, in whatever way. From then on `run` and `step` give its status, or throw
 * its error, again.
 */
export function createControls<State>(
  engine: MachineEngine,
  processor: Processor & { state(): State },
  finish?: () => void,
): Instance {
  let ending: (() => number) | undefined;
  const advance = (action: () => number | undefined): number | undefined => {
    if (ending !== undefined) return ending();
    try {
      const status = action();
      if (status === undefined) return undefined;
      ending = () => status;
    } catch (error) {
      ending = () => {
        throw error;
      };
    }
    finish?.();
    return ending();
  };
  const controls: MachineControls<State> = {
    run: () => advance(() => engine.run(processor)) as number,
    step: () => advance(() => processor.step()),
    state: () => processor.state(),
    statistics: engine.statistics,
  };
  return createInstance(Object.entries(controls));
}
