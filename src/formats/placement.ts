import { InputError } from '../support/errors.ts';
import type { Origin } from '../support/origin.ts';
import type { Binary } from './format.ts';

/** Runs `action`, giving any `InputError` the file's name and, if the file was text, a line in place of an offset. */
export function placedIn<T>(binary: Binary, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof InputError) || error.file !== undefined) throw error;
    const { place } = error;
    const position = place && 'offset' in place ? binary.positionOf?.(place.offset) : undefined;
    throw new InputError(error.kind, error.reason, position ?? place, binary.name);
  }
}

/** The place in the assembly text, or else line 1 with the byte as its column. */
export function originInFile(binary: Binary, source: string, offset: number): Origin {
  const position = binary.positionOf?.(offset);
  return position ? { source, line: position.line, column: position.column - 1 } : { source, line: 1, column: offset };
}
