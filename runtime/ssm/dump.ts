// The course's way of showing memory and registers, to the byte.

import { SSM_REGISTER_NAMES } from './instructions.ts';
import { SSM_GP, SSM_HI, SSM_LO, SSM_SP, SSM_WORDS, type SsmState } from './state.ts';

const SSM_DUMP_WIDTH = 59;

/** Shows the words from `first` to `last`. A run of zeros is its first word and an ellipsis. */
export function dumpSsmWords(memory: Int32Array, first: number, last: number): string {
  let text = '';
  let line = '';
  let zeros = 0;
  for (let address = Math.max(first, 0); address <= Math.min(last, SSM_WORDS - 1); address++) {
    if (line.length > SSM_DUMP_WIDTH) {
      text += `${line}\n`;
      line = '';
    }
    zeros = memory[address] === 0 ? zeros + 1 : 0;
    if (zeros < 2) line += `${`${address}`.padStart(8)}: ${memory[address]}\t`;
    else if (zeros === 2) line += '        ...     ';
  }
  return `${text}${line}\n`;
}

export function dumpSsmState({ pc, registers, memory }: SsmState, stackBottom: number): string {
  const [hi, lo] = [registers[SSM_HI], registers[SSM_LO]];
  const general = SSM_REGISTER_NAMES.map((name, index) => `GPR[${name}]: ${`${registers[index]}`.padEnd(5)}`);
  return [
    `      PC: ${pc >>> 0}${hi === 0 && lo === 0 ? '' : `\t      HI: ${hi}\t      LO: ${lo}`}\n`,
    `${general.slice(0, 5).join('\t')}\n${general.slice(5).join('\t')}\n`,
    dumpSsmWords(memory, registers[SSM_GP], registers[SSM_SP] - 1),
    dumpSsmWords(memory, registers[SSM_SP], stackBottom),
  ].join('');
}
