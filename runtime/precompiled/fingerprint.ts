/** Tells the modules of one build apart: their length, and two 32-bit hashes. It is no defence against forgery. */
export function fingerprintOf(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const wholeWords = bytes.length - (bytes.length % 4);
  let first = 0;
  let second = 0;
  for (let at = 0; at < bytes.length; at += at < wholeWords ? 4 : 1) {
    const word = at < wholeWords ? view.getInt32(at, true) : bytes[at];
    first = Math.imul(first ^ word, 0x9e3779b1);
    first ^= first >>> 15;
    second = Math.imul(second + word, 0x85ebca77);
    second ^= second >>> 13;
  }
  return [bytes.length, first >>> 0, second >>> 0].map((part) => part.toString(36)).join('-');
}
