import type { TextPosition } from '../../../support/text.ts';
import { writeModule } from '../../../wasm-binary/module-writer.ts';
import { ModuleParser } from './module-parser.ts';
import { Parser } from './parser.ts';
import { readBinding } from './scopes.ts';

export interface Assembly {
  readonly bytes: Uint8Array;
  /** Where the text has the instruction or the field that the byte at `offset` belongs to. */
  positionOf(offset: number): TextPosition;
}

/** Turns the text format into the binary format. The result is well formed, but has not been validated. */
export function assemble(text: string): Uint8Array {
  return assembleWithPositions(text).bytes;
}

export function assembleWithPositions(text: string): Assembly {
  const parser = new Parser(text);
  const isWrapped = parser.accept('open', 'module');
  const assembly = assembleFields(parser, isWrapped ? readBinding(parser).name : undefined);
  if (isWrapped) parser.close();
  if (!parser.at('end')) parser.unexpected(isWrapped ? 'the end of the text' : 'a module field');
  return assembly;
}

/** Assembles the module whose fields come next, and stops after the last of them. */
export function assembleFields(parser: Parser, moduleName: string | undefined): Assembly {
  const moduleParser = new ModuleParser(parser);
  const image = moduleParser.fields();
  image.names.module = moduleName;
  const { bytes, layout } = writeModule(image);
  return { bytes, positionOf: moduleParser.origins.locator(layout, parser) };
}
