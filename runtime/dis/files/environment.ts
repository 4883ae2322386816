// What a thread shares with the one that spawned it, until `pctl` parts them.

import { encodeUtf8 } from '../../utf8.ts';
import type { DisMachine } from '../machine.ts';
import { createOpening, DisDescriptors } from './descriptors.ts';
import { openConsole } from './devices.ts';

export class DisEnvironment {
  descriptors: DisDescriptors;
  variables: Map<string, Uint8Array>;
  nameSpace: { directory: string };

  constructor(descriptors: DisDescriptors, variables: Map<string, Uint8Array>, nameSpace: { directory: string }) {
    this.descriptors = descriptors;
    this.variables = variables;
    this.nameSpace = nameSpace;
  }

  static initial({ system }: DisMachine): DisEnvironment {
    const descriptors = new DisDescriptors();
    for (const [number, output] of [system.stdout, system.stdout, system.stderr].entries()) {
      const stream = number === 0 ? system.stdin : output;
      const file = openConsole(system.stdin, output, stream.isTerminal ? 'cons' : String(number));
      descriptors.add(createOpening(file, '/dev/cons', { read: number === 0, write: number > 0 }));
    }
    const variables = new Map(Object.entries(system.env).map(([name, value]) => [name, encodeUtf8(value)]));
    return new DisEnvironment(descriptors, variables, { directory: '/' });
  }

  share(): DisEnvironment {
    this.descriptors.users++;
    return new DisEnvironment(this.descriptors, this.variables, this.nameSpace);
  }

  /** Inferno resolves `..` by the names alone. A path that begins with `#` names a device. */
  absolute(path: string): string {
    const whole = /^[/#]/.test(path) ? path : `${this.nameSpace.directory}/${path}`;
    const [root, ...steps] = whole.split('/');
    const names: string[] = [];
    for (const step of steps) {
      if (step === '..') names.pop();
      else if (step !== '' && step !== '.') names.push(step);
    }
    return [root, ...names].join('/') || '/';
  }
}
