// How the command line runs a program: on a device that prints what is done to it.

import type { MachineControls } from '../../../runtime/machines/controls.ts';
import type { StackDevice, StackHost } from '../../../runtime/stack/board.ts';
import { STACK_STATUSES, type StackState } from '../../../runtime/stack/state.ts';
import { writeText } from '../../../runtime/system/streams.ts';
import { refuseInvoke } from '../../machines/course/command.ts';
import type { Executable, Launch, RunRequest, Settings } from '../format.ts';
import { numberSetting } from '../settings.ts';
import { COLOURS } from './assemble.ts';

const LAST_SUCCESS = STACK_STATUSES.indexOf('HALT');

function printingDevice(print: (line: string) => void): StackDevice {
  const event = (time: number, text: string): void => print(`${`${time}`.padStart(8)} ms  ${text}`);
  return {
    tone: (frequency, time) => event(time, frequency === 0 ? 'tone off' : `tone ${frequency} Hz`),
    light: (red, green, blue, time) =>
      event(time, red + green + blue === 0 ? 'light off' : `light ${red} ${green} ${blue}`),
    pixel: (position, colour, time) => event(time, `pixel ${position} ${COLOURS[colour]}`),
    sleep: (seconds, time) => event(time, `sleep ${seconds} s`),
  };
}

export function prepareRun(request: RunRequest, settings: Settings): (executable: Executable) => Launch {
  refuseInvoke(request);
  const { stdout, clock, fillRandom } = request.system;
  const realTime = settings.realTime === true;
  const print = (line: string): void => {
    writeText(stdout, `${line}\n`);
    if (realTime) stdout.flush?.();
  };
  const host: StackHost = {
    device: printingDevice(print),
    clock,
    fillRandom,
    realTime,
    seed: numberSetting(settings.seed, '--seed', 0, 2 ** 32 - 1),
    restarts: numberSetting(settings.restarts, '--restarts', 0, 2 ** 32 - 1),
  };
  return (executable) => {
    const machine = executable.instantiate(host).exports as unknown as MachineControls<StackState>;
    return () => {
      const code = machine.run();
      const { status, address, stack, time } = machine.state();
      print(`status: ${status} at address ${address}, after ${time} ms`);
      print(['stack:', ...stack].join(' '));
      return code > LAST_SUCCESS ? code : 0;
    };
  };
}
