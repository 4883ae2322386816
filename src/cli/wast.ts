import type { Command } from 'commander';
import { wasm } from '../formats/wasm/index.ts';
import { type Finding, runScript } from '../formats/wasm/wast/run-script.ts';
import type { ScriptEngine } from '../formats/wasm/wast/store.ts';
import { withFileName } from '../support/errors.ts';
import { decodeText } from '../support/text.ts';
import { addCodeOptions, type CodeFlags, codeOptionsOf } from './shared/code-options.ts';
import { type EngineName, engineFor, engineOption } from './shared/engines.ts';
import { readSource } from './shared/files.ts';
import { asOneLine, printText } from './shared/terminal.ts';

interface WastFlags extends CodeFlags {
  readonly engine: EngineName;
}

function scriptEngine(flags: WastFlags): ScriptEngine {
  return {
    exactNan: flags.engine !== 'js' || codeOptionsOf(flags).exactNan,
    runsOnHost: flags.engine === 'wasm',
    load(bytes) {
      const input = { format: wasm, binaries: [{ name: undefined, bytes }], settings: {} };
      const program = wasm.load(input.binaries, input.settings);
      return engineFor({ input, program }, flags.engine, flags).build();
    },
  };
}

function runScripts(files: string[], flags: WastFlags): void {
  // Every file is read first, so that a wrong name is not found only after minutes of work.
  const scripts = files
    .map(readSource)
    .map(({ name, bytes }) => ({ name, text: withFileName(name, () => decodeText(bytes)) }));
  const engine = scriptEngine(flags);
  const failures: Finding[] = [];
  let passed = 0;
  for (const { name, text } of scripts) {
    const report = runScript(text, engine);
    passed += report.passed;
    for (const finding of report.findings.filter(({ kind }) => kind !== 'wording')) {
      const note = finding.kind === 'nan-bits' ? ' (NaN bits only)' : '';
      printText(`${asOneLine(`${name}:${finding.line}: ${finding.message}${note}`)}\n`);
      failures.push(finding);
    }
  }
  const inNaNBits = failures.filter(({ kind }) => kind === 'nan-bits').length;
  if (inNaNBits > 0 && !engine.exactNan) {
    printText(`failed in NaN bits only, which --exact-nan keeps: ${inNaNBits}\n`);
  }
  printText(`${passed} passed, ${failures.length} failed\n`);
  if (failures.length > 0) process.exitCode = 1;
}

export function addWastCommand(program: Command): void {
  const command = program
    .command('wast')
    .description('run WebAssembly specification scripts')
    .argument('<files...>', 'the scripts, or - for the standard input')
    .addOption(engineOption());
  addCodeOptions(command).action(runScripts);
}
