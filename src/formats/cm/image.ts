// An `.exe` file is the length of the image, in two big-endian bytes, and then the image.

import { InputError } from '../../support/errors.ts';

export const PREFIX_BYTES = 2;

export const MAX_IMAGE_BYTES = 0xffff;

export function readImage(bytes: Uint8Array): Uint8Array {
  const fail = (reason: string): never => {
    throw new InputError('malformed', reason, { offset: 0 });
  };
  if (bytes.length < PREFIX_BYTES) fail('the file ends within the length of the image');
  const length = (bytes[0] << 8) | bytes[1];
  const rest = bytes.length - PREFIX_BYTES;
  if (length > rest) {
    if (bytes[0] === 0x4d && bytes[1] === 0x5a) fail('this is a Windows executable, not a Cm image');
    fail(`the first two bytes give the image's length as ${length}, but only ${rest} bytes follow`);
  }
  return bytes.subarray(PREFIX_BYTES, PREFIX_BYTES + length);
}
