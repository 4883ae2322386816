// A decoded object file.

import type { BundledModule, ModuleImage } from '../../../runtime/dis/image.ts';
import { isWritten, type Mnemonic, type Use, usesOf } from './opcodes.ts';

export const MAGIC = 819248;
export const SIGNED_MAGIC = 923426;

export const FLAG_NATIVE = 0x08;
export const FLAG_OLD_IMPORTS = 0x10;
export const FLAG_HANDLERS = 0x20;
export const FLAG_IMPORTS = 0x40;

/** In the order of their numbers. The last two go through a pointer that is held in the data or in the frame. */
export const MODES = ['mp', 'fp', 'immediate', 'none', '(mp)', '(fp)'] as const;

export const MIDDLE_MODES = ['none', 'immediate', 'fp', 'mp'] as const;

/** The kinds of data items, by their numbers. */
export const DATA_KINDS = [undefined, 'bytes', 'words', 'string', 'reals', 'array', 'enter', 'leave', 'bigs'] as const;

export interface Operand {
  readonly mode: (typeof MODES)[number];
  /** The immediate, or the offset from mp or fp. */
  readonly value: number;
  /** The offset from the pointer, in an indirect mode. */
  readonly field: number;
}

export const NO_OPERAND: Operand = { mode: 'none', value: 0, field: 0 };

export interface Instruction {
  readonly op: Mnemonic;
  readonly s: Operand;
  /** Where the file has none and the instruction needs one, this is `d` itself. */
  readonly m: Operand;
  readonly d: Operand;
  /** In the file. */
  readonly offset: number;
}

export interface DisModule extends ModuleImage {
  readonly flags: number;
  readonly entry: { readonly pc: number; readonly type: number };
  readonly code: readonly Instruction[];
  readonly sourcePath: string;
}

export function operandsOf({ op, s, m, d }: Instruction): [Operand, Use][] {
  const uses = usesOf(op);
  return [
    [s, uses[0]],
    [m, uses[1]],
    [d, uses[2]],
  ];
}

const SIZES: Partial<Record<Use, number>> = { b: 1, h: 2, w: 4, o: 4, p: 4, U: 4, l: 8, f: 8 };

/** How many bytes an operand covers, or 0 where the instruction does not tell. */
export function sizeOfUse(module: DisModule, { op, m }: Instruction, use: Use): number {
  if (use === 's' || use === 'S') return usesOf(op)[1] === 't' ? module.types[m.value].size : m.value;
  return SIZES[use] ?? (isWritten(use) ? (SIZES[use.toLowerCase() as Use] as number) : 0);
}

/** A module as one of the files of a program. */
export interface DisFile {
  readonly module: DisModule;
  readonly path: string;
  readonly fingerprint: string;
}

export function bundledOf({ module, path, fingerprint }: DisFile): BundledModule {
  const { name, dataSize, types, data, exports, imports, handlers } = module;
  return { image: { name, dataSize, types, data, exports, imports, handlers }, path, fingerprint };
}
