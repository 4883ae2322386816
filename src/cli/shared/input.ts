// `--format`, the options that formats add, and the reading of a command's input.

import { type Command, Option } from 'commander';
import type { Format, FormatOption, Settings } from '../../formats/format.ts';
import type { Source } from '../../formats/identify.ts';
import { type Input, identifySource, readInput } from '../../formats/input.ts';
import { FORMATS } from '../../formats/registry.ts';
import { keyOf } from '../../formats/settings.ts';
import { UsageError } from '../../support/errors.ts';
import { isSameFile, readFileOrHex, readSource } from './files.ts';

type CommandKind = FormatOption['commands'][number];

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function optionsOf(format: Format, kind: CommandKind): FormatOption[] {
  return (format.options ?? []).filter(({ commands }) => commands.includes(kind));
}

export function addFormatOptions(command: Command, kind: CommandKind): Command {
  const names = FORMATS.map(({ name }) => name);
  command.addOption(
    new Option('--format <name>', 'the bytecode, if neither content nor extension tells').choices(names),
  );
  for (const { flags, description, value } of FORMATS.flatMap((format) => optionsOf(format, kind))) {
    if (command.options.some((known) => known.flags === flags)) continue;
    const takers = FORMATS.filter((format) => optionsOf(format, kind).some((other) => other.flags === flags));
    const option = new Option(flags, description).helpGroup(
      `Options for ${takers.map(({ name }) => name).join(', ')}:`,
    );
    command.addOption(value === 'list' ? option.argParser(collect) : option);
  }
  return command;
}

function settingsFor(format: Format, command: Command, kind: CommandKind): Settings {
  const isGiven = (option: FormatOption): boolean => command.getOptionValueSource(keyOf(option)) === 'cli';
  const own = optionsOf(format, kind);
  const given = FORMATS.flatMap((other) => optionsOf(other, kind)).filter(isGiven);
  const stray = given.find((option) => !own.some(({ flags }) => flags === option.flags));
  if (stray) throw new UsageError(`option '${stray.flags}' does not apply to ${format.name}`);
  const entries = own.filter(isGiven).map((option) => {
    const value = command.getOptionValue(keyOf(option));
    if (option.value === 'bytes') return [keyOf(option), readFileOrHex(value)];
    return [keyOf(option), option.value === 'file' ? readSource(value).bytes : value];
  });
  return Object.fromEntries(entries);
}

export function formatOf(source: Source, command: Command): Format {
  return identifySource(source, command.getOptionValue('format')).format;
}

export function readCommandInput(sources: readonly Source[], command: Command, kind: CommandKind): Input {
  const format = formatOf(sources[0], command);
  return readInput(sources, format.name, settingsFor(format, command, kind));
}

export function refuseOverwriting(inputPaths: readonly string[], outputPath: string): void {
  if (inputPaths.some((path) => isSameFile(path, outputPath))) {
    throw new UsageError(`${outputPath}: the output would replace the input`);
  }
}
