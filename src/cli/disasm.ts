import type { Command } from 'commander';
import { explained } from '../formats/input.ts';
import { readSource, STANDARD_STREAM, writeOutputs } from './shared/files.ts';
import { addFormatOptions, readCommandInput, refuseOverwriting } from './shared/input.ts';

function disassemble(file: string, { output = STANDARD_STREAM }: { output?: string }, command: Command): void {
  refuseOverwriting([file], output);
  const input = readCommandInput([readSource(file)], command, 'disasm');
  const content = explained(input, () => input.format.disassemble(input.binaries[0].bytes, input.settings));
  writeOutputs([{ path: output, content }]);
}

export function addDisasmCommand(program: Command): void {
  const command = program
    .command('disasm')
    .description('print a program as assembly text')
    .argument('<file>', 'the program, or - for the standard input')
    .option('-o, --output <file>', 'write to a file in place of the standard output');
  addFormatOptions(command, 'disasm').action(disassemble);
}
