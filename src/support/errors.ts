/** A byte offset in a binary, or a 1-based position in a text. */
export type Place = { offset: number } | { line: number; column: number };

/**
 * - `malformed`: the input does not follow its format's grammar.
 * - `invalid`: it parses, but breaks a rule of the format.
 * - `unsupported`: it uses a feature that Bytelift lacks.
 * - `limit`: it is larger than one of the stated limits.
 */
export type InputErrorKind = 'malformed' | 'invalid' | 'unsupported' | 'limit';

/** A fault in a file given to Bytelift. The message is one line: file, place, cause. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly kind: InputErrorKind;
  readonly reason: string;
  readonly place: Place | undefined;
  readonly file: string | undefined;

  constructor(kind: InputErrorKind, reason: string, place?: Place, file?: string) {
    const location = describeLocation(file, place);
    super(location === '' ? reason : `${location}: ${reason}`);
    this.kind = kind;
    this.reason = reason;
    this.place = place;
    this.file = file;
  }
}

function describeLocation(file: string | undefined, place: Place | undefined): string {
  if (place === undefined) return file ?? '';
  if ('offset' in place) {
    const byte = `at byte 0x${place.offset.toString(16)}`;
    return file === undefined ? byte : `${file}: ${byte}`;
  }
  return file === undefined ? `line ${place.line}, column ${place.column}` : `${file}:${place.line}:${place.column}`;
}

/** Runs `action`, adding the file's name to any `InputError`, so that decoders need not carry it around. */
export function withFileName<T>(file: string | undefined, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError && error.file === undefined && file !== undefined) {
      throw new InputError(error.kind, error.reason, error.place, file);
    }
    throw error;
  }
}

/** The result of `action`, or `undefined` if it refuses its input. */
export function unlessRefused<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A request that makes no sense whatever the files hold: an unknown name, a missing or ill-formed argument. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

const MOST_NAMES_LISTED = 8;

/** The first few, for a message. */
export function listNames(names: readonly string[]): string {
  const rest = names.length > MOST_NAMES_LISTED ? ` and ${names.length - MOST_NAMES_LISTED} more` : '';
  return names.slice(0, MOST_NAMES_LISTED).join(', ') + rest;
}
