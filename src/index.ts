// The library: `import { compile, interpret } from 'bytelift'`.

import { type BinarySource, copyBinarySource } from '../runtime/js-api/module.ts';
import { recordOf } from '../runtime/records.ts';
import { compileModule, loadAsWasm } from './compiler.ts';
import type { Executable, Settings } from './formats/format.ts';
import { explained, type Input, loadProgram, readInput } from './formats/input.ts';
import { formatNamed } from './formats/registry.ts';
import { checkSettings } from './formats/settings.ts';
import type { Machine } from './machines/machine.ts';
import { createTranslator as createMachineTranslator } from './machines/translator.ts';
import { withImportedFuel } from './passes/fuel.ts';
import { encodeUtf8 } from './support/text.ts';
import { checkFuel, type TranslateOptions, type Translation, translate } from './translate.ts';

export { InputError } from './support/errors.ts';
export type { Executable, Translation };

/** A program's bytes, or its assembly text. */
export type Content = BinarySource | string;

export interface InputOptions {
  /** Needed only when neither the content nor the extension of `fileName` tells. */
  readonly format?: string;
  /** For error messages and source maps. With several files, it names the first. */
  readonly fileName?: string;
  /** The options of `bytelift compile` that only one format has, by their names in camel case. */
  readonly settings?: Settings;
}

export interface CompileOptions extends InputOptions, TranslateOptions {}

export interface InterpretOptions extends InputOptions, Pick<TranslateOptions, 'fuel'> {}

function toInput(content: Content | readonly Content[], { format, fileName, settings = {} }: InputOptions): Input {
  const sources = [content].flat().map((file, index) => ({
    name: index === 0 ? fileName : `file ${index + 1}`,
    bytes: typeof file === 'string' ? encodeUtf8(file) : copyBinarySource(file),
  }));
  const input = readInput(sources, format, settings);
  checkSettings(input.format, settings);
  return input;
}

/** Compiles a program to one module that exports `instantiate`. Throws an `InputError` if the program is at fault. */
export function compile(content: Content | readonly Content[], options: CompileOptions = {}): Translation {
  const input = toInput(content, options);
  return translate(input, loadProgram(input), options);
}

/** Gives what the compiled module would export, but runs the program on the reference interpreter. */
export function interpret(content: Content | readonly Content[], options: InterpretOptions = {}): Executable {
  checkFuel(options.fuel);
  const input = toInput(content, options);
  const program = loadProgram(input);
  return explained(input, () => program.interpret(options.fuel));
}

/**
 * The compiler, for the `translator` of a machine's host. The machine then has the code that its guest writes compiled
 * once it is hot. Needs `new Function`.
 */
export function createTranslator(): object {
  return createMachineTranslator(
    (variant: never, format) => formatNamed(format).describeMachine?.(variant) as Machine,
    (module, hasFuel, memory) => {
      const metered = hasFuel ? withImportedFuel(module) : module;
      // A machine that was compiled to WebAssembly has the host's own memory.
      if (recordOf(memory, 'memory') === undefined) return loadAsWasm(metered);
      return new Function(compileModule(metered, { module: 'function-body' }).code)();
    },
  );
}
