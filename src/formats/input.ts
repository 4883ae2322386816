// From the files that a user gives to a format's binaries, and on to a program.

import { InputError, UsageError, withFileName } from '../support/errors.ts';
import type { Binary, Format, Program, Settings } from './format.ts';
import { type Identity, identify, type Source } from './identify.ts';
import { placedIn } from './placement.ts';
import { formatNamed } from './registry.ts';

export interface Input {
  readonly format: Format;
  readonly binaries: readonly Binary[];
  readonly settings: Settings;
}

export function identifySource(source: Source, formatName: string | undefined): Identity {
  const named = formatName === undefined ? undefined : formatNamed(formatName);
  return withFileName(source.name, () => identify(source, named));
}

function toBinary(source: Source, { format, text }: Identity, settings: Settings): Binary {
  const syntax = format.text;
  if (text === undefined || !syntax) return source;
  const assembly = withFileName(source.name, () => syntax.assemble(text, settings));
  return { ...assembly, name: source.name };
}

/** The first source decides the format of all. */
export function readInput(sources: readonly Source[], formatName: string | undefined, settings: Settings): Input {
  if (sources.length === 0) throw new UsageError('no file was given');
  const first = identifySource(sources[0], formatName);
  const { format } = first;
  if (sources.length > 1 && !format.linksFiles)
    throw new UsageError(`a ${format.name} program is one file, not several`);
  const binaries = sources.map((source, index) =>
    toBinary(source, index === 0 ? first : identifySource(source, format.name), settings),
  );
  return { format, binaries, settings };
}

/** A valid program can still be so large that its code or its listing is longer than a string may be. */
function withinStringLimit<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof RangeError && /invalid string length/i.test(error.message))) throw error;
    throw new InputError('limit', "the output would be over the host's limit on the length of a string");
  }
}

/** Runs `action` on an input, and puts any `InputError` in the user's terms. */
export function explained<T>({ binaries }: Input, action: () => T): T {
  return binaries.length > 1 ? withinStringLimit(action) : placedIn(binaries[0], () => withinStringLimit(action));
}

export function loadProgram(input: Input): Program {
  return explained(input, () => input.format.load(input.binaries, input.settings));
}

/** Throws if the program's format cannot be compiled to WebAssembly. */
export function refuseWasmOutput({ format, binaries }: Input): void {
  if (!format.needsHostHeap) return;
  const reason = `a ${format.name} program keeps its objects on JavaScript's heap, so it cannot be compiled to WebAssembly`;
  throw new InputError('unsupported', reason, undefined, binaries[0].name);
}
