// Runs a packed machine as a command.

import type { CallingInterface, MachineVariant } from '../../../runtime/machines/calling-interface.ts';
import { exitGuest, runToExit } from '../../../runtime/system/errors.ts';
import { type InputStream, writeText } from '../../../runtime/system/streams.ts';
import type { GuestSystem } from '../../../runtime/system/system.ts';
import type { Executable, Launch, RunRequest, Settings } from '../../formats/format.ts';
import { numberSetting } from '../../formats/settings.ts';
import { UsageError } from '../../support/errors.ts';
import type { Machine } from '../machine.ts';
import { createTranslator } from '../translator.ts';
import { describeMachine, type PackedMachine } from './family.ts';

/** pForth prompts for ever once its input has ended. */
const DEFAULT_EOF_LIMIT = 100;

function limitEndOfInput({ stdin, stderr }: GuestSystem, limit: number | undefined): InputStream {
  let ends = 0;
  return {
    isTerminal: stdin.isTerminal,
    read(buffer: Uint8Array): number {
      const count = stdin.read(buffer);
      ends = count > 0 ? 0 : ends + 1;
      if (ends < (limit ?? DEFAULT_EOF_LIMIT)) return count;
      if (limit !== undefined) exitGuest(0);
      writeText(stderr, '\nbytelift: the program keeps reading after the end of its input; see --eof-limit\n');
      return exitGuest(1);
    },
  };
}

function reportFailure(
  packed: PackedMachine,
  code: number,
  { registers }: CallingInterface,
  { stderr }: GuestSystem,
): void {
  const failure = packed.failures[code];
  if (failure === undefined) return;
  const state = packed.registersOfFailure.map((name) => `${name} = ${registers[name]}`).join(', ');
  writeText(stderr, `${packed.name} error ${code}: ${failure} (${state})\n`);
}

export function prepareRun(
  packed: PackedMachine,
  settings: Settings,
  { system, invoke, translate }: RunRequest,
): (executable: Executable) => Launch {
  if (invoke !== undefined) throw new UsageError(`a ${packed.name} image has no functions to invoke`);
  const eofLimit = numberSetting(settings.eofLimit, '--eof-limit', 1, Number.MAX_SAFE_INTEGER);
  const describe = (variant: MachineVariant): Machine => describeMachine(packed, variant);
  const translator = translate && settings.translate !== false ? createTranslator(describe, translate) : undefined;
  return (executable) => {
    const host = { ...system, stdin: limitEndOfInput(system, eofLimit), translator };
    const machine = executable.instantiate(host).exports as unknown as CallingInterface;
    return () =>
      runToExit(() => {
        const code = machine.run();
        reportFailure(packed, code, machine, system);
        exitGuest(packed.exitStatus?.(code, machine) ?? code);
      });
  };
}
