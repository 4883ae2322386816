// Generated code holds bytes as ASCII text. A byte from 1 to `z` stands for itself, and `~` for zero. A higher byte is
// one of `{|}` for its top two bits, and a character for the other six. Gzipped, that is a tenth smaller than base64.

const LAST_PLAIN_BYTE = 0x7a;
const ZERO_MARK = 0x7e;
const LOW_BITS_BASE = 0x3f;

/** Gives character codes. */
export function packBytes(bytes: Uint8Array): Uint8Array {
  const codes = new Uint8Array(bytes.length * 2);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    const byte = bytes[i];
    if (byte > LAST_PLAIN_BYTE) {
      codes[length++] = LAST_PLAIN_BYTE + (byte >> 6);
      codes[length++] = LOW_BITS_BASE + (byte & 0x3f);
    } else {
      codes[length++] = byte === 0 ? ZERO_MARK : byte;
    }
  }
  return codes.subarray(0, length);
}

export function unpackBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++, length++) {
    const code = text.charCodeAt(i);
    if (code <= LAST_PLAIN_BYTE) bytes[length] = code;
    else if (code !== ZERO_MARK)
      bytes[length] = ((code - LAST_PLAIN_BYTE) << 6) | (text.charCodeAt(++i) - LOW_BITS_BASE);
  }
  return bytes.subarray(0, length);
}
