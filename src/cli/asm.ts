import type { Command } from 'commander';
import { loadProgram } from '../formats/input.ts';
import { CommandFailure } from './shared/failure.ts';
import { readSource, writeOutputs } from './shared/files.ts';
import { addFormatOptions, readCommandInput, refuseOverwriting } from './shared/input.ts';

function assemble(file: string, { output, check }: { output: string; check: boolean }, command: Command): void {
  refuseOverwriting([file], output);
  const source = readSource(file);
  const input = readCommandInput([source], command, 'asm');
  const [binary] = input.binaries;
  if (check) loadProgram(input);
  if (binary === source)
    throw new CommandFailure(`${source.name}: this is a ${input.format.name} binary, not assembly text`);
  writeOutputs([{ path: output, content: binary.bytes }]);
}

export function addAsmCommand(program: Command): void {
  const command = program
    .command('asm')
    .description('turn assembly text into a binary')
    .argument('<file>', 'the text, or - for the standard input')
    .requiredOption('-o, --output <file>', 'the binary to write, or - for the standard output')
    .option('--no-check', 'write the binary even if it is not a valid program');
  addFormatOptions(command, 'asm').action(assemble);
}
