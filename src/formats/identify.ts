// Decides which format a file is in, and whether it is the binary or the text.

import { lowerHex } from '../../runtime/hex.ts';
import { InputError, unlessRefused } from '../support/errors.ts';
import { decodeText } from '../support/text.ts';
import type { Format } from './format.ts';
import { explainMixUp } from './mix-ups.ts';
import { FORMATS } from './registry.ts';

export interface Source {
  readonly name: string | undefined;
  readonly bytes: Uint8Array;
}

export interface Identity {
  readonly format: Format;
  /** Present if the file is assembly text. */
  readonly text?: string;
}

const MAX_FILE_BYTES = 2 ** 30;

/** On many times more, a regular expression can exhaust its stack. */
const RECOGNISED_LENGTH = 2 ** 19;

function extensionOf(name: string | undefined): string {
  return /\.[^./\\]+$/.exec(name ?? '')?.[0].toLowerCase() ?? '';
}

/** The content, if it decodes and holds no control characters that a text would not. */
function asText(bytes: Uint8Array, keepsStrayBytes: boolean): string | undefined {
  const text = unlessRefused(() => decodeText(bytes, keepsStrayBytes));
  if (text === undefined) return undefined;
  // DOS ends a text with Ctrl-Z.
  return /[^\t\n\f\x20-\uffff]/.test(text.endsWith('\x1a') ? text.slice(0, -1) : text) ? undefined : text;
}

/** For a file that has the signature of no candidate. */
function refuseMixUp(bytes: Uint8Array, named: Format | undefined): void {
  const actual = named && FORMATS.find((format) => format.recognise(bytes));
  const mixUp = actual ? `the file has the signature of ${actual.name}, not of ${named.name}` : explainMixUp(bytes);
  if (mixUp !== undefined) throw new InputError('unsupported', mixUp);
}

export function checkFileSize(length: number): void {
  if (length > MAX_FILE_BYTES) throw new InputError('limit', 'the file is over the limit of 1 GiB');
}

function refuseUnknown(bytes: Uint8Array, isText: boolean, candidates: readonly Format[]): never {
  const advice = `do not tell the format; name it with --format (${candidates.map(({ name }) => name).join(', ')})`;
  if (isText) throw new InputError('malformed', `the text and the extension ${advice}`);
  const start = Array.from(bytes.subarray(0, 4), (byte) => lowerHex(byte, 2)).join(' ');
  throw new InputError('malformed', `the magic number (${start}) and the extension ${advice}`, { offset: 0 });
}

/** The content decides if it can, and then the extension. `named` is the format that the user asked for. */
export function identify({ name, bytes }: Source, named: Format | undefined): Identity {
  if (bytes.length === 0) throw new InputError('malformed', 'the file is empty');
  checkFileSize(bytes.length);
  const candidates = named ? [named] : FORMATS;
  const extension = extensionOf(name);
  const hasBinaryExtension = (format: Format): boolean => format.extensions.includes(extension);
  const hasTextExtension = (format: Format): boolean => format.text?.extensions.includes(extension) ?? false;

  const signed = candidates.filter((format) => format.recognise(bytes));
  if (signed.length > 0) return { format: signed.find(hasBinaryExtension) ?? signed[0] };
  refuseMixUp(bytes, named);

  const languages = named && !hasBinaryExtension(named) ? [named] : candidates.filter(hasTextExtension);
  const text = asText(bytes, languages.length > 0 && languages.every((format) => format.text?.allowsCodePages));
  const byExtension = candidates.filter((format) => hasBinaryExtension(format) || hasTextExtension(format));
  const likely = byExtension.length > 0 ? byExtension : candidates;
  const byText = likely.filter(
    (format) => text !== undefined && format.text?.recognise(text.slice(0, RECOGNISED_LENGTH)),
  );
  if (byText.length === 1) return { format: byText[0], text };

  const format =
    named ?? (byExtension.length === 1 ? byExtension[0] : refuseUnknown(bytes, text !== undefined, likely));
  // Decoding again reports the place of a malformed character.
  if (hasTextExtension(format)) return { format, text: text ?? decodeText(bytes) };
  const isBinary = !format.text || hasBinaryExtension(format) || format.text.isBinary?.(bytes);
  return isBinary ? { format } : { format, text };
}
