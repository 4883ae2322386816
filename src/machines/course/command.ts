// How the command line runs a machine that has one entry point and ends with a status.

import type { MachineControls } from '../../../runtime/machines/controls.ts';
import type { Executable, Launch, RunRequest } from '../../formats/format.ts';
import { UsageError } from '../../support/errors.ts';
import type { Machine } from '../machine.ts';
import { createTranslator } from '../translator.ts';

export function refuseInvoke({ invoke }: RunRequest): void {
  if (invoke !== undefined) throw new UsageError('--invoke does not apply: the program has only one entry point');
}

/** `describe` is for a machine that can write its own code, which is then translated as it runs. */
export function prepareCommand(request: RunRequest, describe?: () => Machine): (executable: Executable) => Launch {
  refuseInvoke(request);
  const { system, translate } = request;
  const translator = describe && translate && createTranslator(describe, translate);
  return (executable) => executable.instantiate({ ...system, translator }).exports.run as MachineControls<never>['run'];
}
