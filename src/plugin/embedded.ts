// The ways in which scripts hold modules: in Base64, in a string with a character for each byte, or in an array.

import type { ArrayExpression } from 'acorn';

/** How a module begins in a script's source, in each of those forms. */
export const EMBEDDED_START = /AGFzbQ|(\0|\\0|\\x00|\\u0000)asm|\b(97,\s*115,\s*109|0x61,\s*0x73,\s*0x6[dD])\b/;

const MAGIC = '\0asm';
const IN_BASE64 = /AGFzbQ[A-Za-z0-9+/]*/g;

export function modulesInBase64(text: string): Uint8Array[] {
  return Array.from(text.matchAll(IN_BASE64), ([base64]) => Buffer.from(base64, 'base64'));
}

export function modulesInString(text: string): Uint8Array[] {
  if (text.startsWith(MAGIC)) return [Buffer.from(text, 'latin1')];
  return /^(data:[^,]*;base64,)?AGFzbQ/.test(text) ? modulesInBase64(text) : [];
}

export function modulesInArray({ elements }: ArrayExpression): Uint8Array[] {
  const values = elements.map((element) => (element?.type === 'Literal' ? element.value : undefined));
  const hasMagic = [...MAGIC].every((character, index) => values[index] === character.charCodeAt(0));
  return hasMagic && values.every((value) => typeof value === 'number') ? [Uint8Array.from(values)] : [];
}
