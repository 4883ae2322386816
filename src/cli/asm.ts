import type { Command } from 'commander';
import { explained, loadProgram } from '../formats/input.ts';
import { UsageError } from '../support/errors.ts';
import { CommandFailure } from './shared/failure.ts';
import { type Output, readSource, writeOutputs } from './shared/files.ts';
import { addFormatOptions, readCommandInput, refuseOverwriting } from './shared/input.ts';

interface AsmFlags {
  readonly output: string;
  readonly check: boolean;
  readonly listing?: string;
}

function assemble(file: string, { output, check, listing }: AsmFlags, command: Command): void {
  for (const path of [output, listing ?? output]) refuseOverwriting([file], path);
  if (listing === output) throw new UsageError('the listing would replace the binary');
  const source = readSource(file);
  const input = readCommandInput([source], command, 'asm');
  const [binary] = input.binaries;
  const { checkPart } = input.format;
  if (check && checkPart) explained(input, () => checkPart(binary.bytes));
  else if (check) loadProgram(input);
  if (binary === source)
    throw new CommandFailure(`${source.name}: this is a ${input.format.name} binary, not assembly text`);
  const outputs: Output[] = [{ path: output, content: binary.bytes }];
  if (listing !== undefined) {
    if (!binary.listing) throw new UsageError(`the ${input.format.name} assembler writes no listing`);
    outputs.push({ path: listing, content: binary.listing() });
  }
  writeOutputs(outputs);
}

export function addAsmCommand(program: Command): void {
  const command = program
    .command('asm')
    .description('turn assembly text into a binary')
    .argument('<file>', 'the text, or - for the standard input')
    .requiredOption('-o, --output <file>', 'the binary to write, or - for the standard output')
    .option('--listing <file>', "write the assembler's listing too (cm)")
    .option('--no-check', 'write the binary even if it is not a valid program');
  addFormatOptions(command, 'asm').action(assemble);
}
