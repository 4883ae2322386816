// Files that people hand over by mistake, and what to tell them.

import { textOfBytes } from '../support/text.ts';

const HEAD_LENGTH = 512;

const ELF_MACHINES: Readonly<Record<number, string>> = {
  3: 'x86',
  8: 'MIPS',
  20: 'PowerPC',
  21: 'PowerPC',
  22: 's390',
  40: 'ARM',
  62: 'x86-64',
  183: 'AArch64',
  243: 'RISC-V',
};

function describeElf(bytes: Uint8Array): string {
  const isBigEndian = bytes[5] === 2;
  const machine = isBigEndian ? (bytes[18] << 8) | bytes[19] : (bytes[19] << 8) | bytes[18];
  const name = ELF_MACHINES[machine] ?? `machine ${machine}`;
  return `this is an ELF file for ${name}; Bytelift reads only those for eBPF`;
}

/**
 * How a file begins, with one character for each byte. A format with no signature may begin with any bytes, so each
 * pattern is long enough that no real program has it.
 */
const SIGNATURES: readonly [start: RegExp | string, explanation: string][] = [
  ['\x28\xb5\x2f\xfd', 'the file is compressed with Zstandard; unpack it first, with unzstd'],
  ['\xfd7zXZ\0', 'the file is compressed with xz; unpack it first, with unxz'],
  [/^BZh\d1AY&SY/, 'the file is compressed with bzip2; unpack it first, with bunzip2'],
  [/^.{257}ustar/s, 'this is a tar archive; unpack it first'],
  ['!<arch>\n', 'this is a static library; link it into a program first'],
  ['BC\xc0\xde', 'this is LLVM bitcode; compile and link it first'],
  [/^MZ.*cannot be run in DOS mode/s, 'this is a Windows executable, which Bytelift does not translate'],
  ['\xca\xfe\xba\xbe\0\0\0\x02', 'this is a macOS executable, which Bytelift does not translate'],
  ['\xcf\xfa\xed\xfe', 'this is a macOS executable, which Bytelift does not translate'],
  ['\xca\xfe\xba\xbe', 'this is a Java .class file; convert it to dex first, with d8'],
  ['version https://git-lfs', 'this is a Git LFS pointer, not the file itself; run `git lfs pull`'],
  ['AGFzbQ', 'this is a WebAssembly module in Base64; decode it first, with `base64 -d`'],
  [
    /^(?:\xef\xbb\xbf)?\s*<(?:!doctype html|html|head|body|!--|\?xml)/i,
    'this is an HTML or XML page, perhaps the error page of a failed download',
  ],
  [/^(?:404:? )?(?:page )?not found\s*$/i, 'this is the error page of a failed download'],
];

/** Its signature alone is too short, so the flags, the level and the system must be known ones too. */
function isGzip(bytes: Uint8Array): boolean {
  const [first, second, method, flags, , , , , level, system] = bytes;
  const isKnownSystem = system < 32 || system === 255;
  return first === 0x1f && second === 0x8b && method === 8 && flags < 32 && level <= 4 && isKnownSystem;
}

/** Says what the bytes really are, if they are something well known that is no input of ours. */
export function explainMixUp(bytes: Uint8Array): string | undefined {
  if (isGzip(bytes)) return 'the file is compressed with gzip; unpack it first, with gunzip';
  const head = textOfBytes(bytes.subarray(0, HEAD_LENGTH));
  if (head.startsWith('\x7fELF') && bytes.length >= 20) return describeElf(bytes);
  return SIGNATURES.find(([start]) => (typeof start === 'string' ? head.startsWith(start) : start.test(head)))?.[1];
}
