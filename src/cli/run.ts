import type { Command } from 'commander';
import { completeSystem } from '../../runtime/system/system.ts';
import { explained } from '../formats/input.ts';
import { type EngineName, engineFor, engineOption } from './shared/engines.ts';
import { addGuestOptions, type GuestFlags, loadGuest, supervising } from './shared/guest.ts';
import { standardStreams } from './shared/terminal.ts';

interface RunFlags extends GuestFlags {
  readonly engine: EngineName;
}

/** The system keeps eight bits of a status. A failure must not be cut down to a success. */
function toProcessStatus(status: number): number {
  return status === 0 ? 0 : status & 0xff || 1;
}

async function run(file: string, operands: string[], flags: RunFlags, command: Command): Promise<void> {
  const guest = loadGuest(file, operands, flags, command);
  const { build, translate } = engineFor(guest, flags.engine, flags);
  const system = completeSystem({ ...guest.services, ...standardStreams });
  const connect = explained(guest.input, () => guest.program.prepare({ system, invoke: flags.invoke, translate }));
  const executable = build();
  process.exitCode = toProcessStatus(await supervising(guest, () => connect(executable)()));
}

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run a program, and exit with its status')
    .addOption(engineOption());
  addGuestOptions(command).action(run);
}
