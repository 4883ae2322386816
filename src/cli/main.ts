#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { addAsmCommand } from './asm.ts';
import { addBenchCommand } from './bench.ts';
import { addCompileCommand } from './compile.ts';
import { addDisasmCommand } from './disasm.ts';
import { addFuzzCommand } from './fuzz.ts';
import { addRunCommand } from './run.ts';
import { reportFailure } from './shared/failure.ts';
import { printError, printText } from './shared/terminal.ts';
import { addWastCommand } from './wast.ts';

// biome-ignore format: one command on each line
const COMMANDS: readonly ((program: Command) => void)[] = [
  addCompileCommand,
  addRunCommand,
  addDisasmCommand,
  addAsmCommand,
  addWastCommand,
  addFuzzCommand,
  addBenchCommand,
];

function createProgram(): Command {
  const { description, version } = JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'));
  const program = new Command('bytelift')
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({
      writeOut: printText,
      outputError: (message) =>
        printError(
          message
            .replace(/^error: /, '')
            .replaceAll('\n', ' ')
            .trim(),
        ),
    });
  for (const addCommand of COMMANDS) addCommand(program);
  return program;
}

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = reportFailure(error);
}
