// The default way to observe a program: as a command, by its output and its exit status.

import { RuntimeError } from '../../runtime/errors.ts';
import { captureOutput } from '../../runtime/system/streams.ts';
import { completeSystem } from '../../runtime/system/system.ts';
import { textOfBytes } from '../support/text.ts';
import type { Observation, Run } from './fuzzer.ts';

function finish(launch: () => number | Promise<number>): Observation {
  try {
    const status = launch();
    if (typeof status !== 'number') throw new Error('a format whose programs are asynchronous needs its own `observe`');
    return { fact: `exit status ${status}` };
  } catch (error) {
    if (error instanceof RuntimeError) return { fact: 'trap', detail: error.message };
    throw error;
  }
}

export function observeOutput({ program, executable, translate }: Run): Observation[] {
  const streams = { stdout: captureOutput(), stderr: captureOutput() };
  const connect = program.prepare({ system: completeSystem({ args: ['program'], ...streams }), translate });
  const ending = finish(() => connect(executable)());
  const written = Object.entries(streams).flatMap(([name, stream]) => {
    // One character for each byte, since the output need not be UTF-8.
    const text = textOfBytes(stream.bytes());
    return text.split('\n').map((line) => ({ fact: `${name} ${JSON.stringify(line)}` }));
  });
  return [...written, ending];
}
