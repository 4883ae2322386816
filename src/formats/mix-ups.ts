// Files that people hand over by mistake, and what to tell them.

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
  247: 'eBPF',
};

function describeElf(bytes: Uint8Array): string {
  const isBigEndian = bytes[5] === 2;
  const machine = isBigEndian ? (bytes[18] << 8) | bytes[19] : (bytes[19] << 8) | bytes[18];
  return `this is an ELF file for ${ELF_MACHINES[machine] ?? `machine ${machine}`}, which Bytelift does not translate`;
}

/** Each entry is how a file begins, with one character for each byte. */
const SIGNATURES: readonly [start: string, explanation: string][] = [
  ['\x1f\x8b\x08', 'the file is compressed with gzip; unpack it first, with gunzip'],
  ['\x28\xb5\x2f\xfd', 'the file is compressed with Zstandard; unpack it first, with unzstd'],
  ['\xfd7zXZ\0', 'the file is compressed with xz; unpack it first, with unxz'],
  ['PK\x03\x04', 'this is a ZIP archive that holds no program Bytelift can read'],
  ['!<arch>\n', 'this is a static library; link it into a program first'],
  ['BC\xc0\xde', 'this is LLVM bitcode; compile and link it first'],
  ['\xca\xfe\xba\xbe\0\0\0\x02', 'this is a macOS executable, which Bytelift does not translate'],
  ['\xcf\xfa\xed\xfe', 'this is a macOS executable, which Bytelift does not translate'],
  ['\xca\xfe\xba\xbe', 'this is a Java .class file; convert it to dex first, with d8'],
  ['version https://git-lfs', 'this is a Git LFS pointer, not the file itself; run `git lfs pull`'],
  ['AGFzbQ', 'this is a WebAssembly module in Base64; decode it first, with `base64 -d`'],
];

const WEB_PAGE = /^(\xef\xbb\xbf)?\s*<(!doctype html|html|head|body|!--|\?xml)/i;

/** Says what the bytes really are, if they are something well known that is no input of ours. */
export function explainMixUp(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, HEAD_LENGTH));
  if (head.startsWith('\x7fELF') && bytes.length >= 20) return describeElf(bytes);
  if (WEB_PAGE.test(head)) return 'this is an HTML or XML page, perhaps the error page of a failed download';
  return SIGNATURES.find(([start]) => head.startsWith(start))?.[1];
}
