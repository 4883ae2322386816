// A linked program: what the interpreter runs and the lifter lifts.

import type { BpfRegion } from '../../../runtime/bpf/address-space.ts';
import type { BpfDescription } from '../../../runtime/bpf/description.ts';
import type { Instruction } from './instructions.ts';

/** What an instruction refers to. An `index` is in the function's code or in the matching list of the description. */
export type Link =
  | { readonly kind: 'none' }
  | { readonly kind: 'instruction' | 'function' | 'helper' | 'extern'; readonly index: number }
  /** A 64-bit immediate. If it is an address, this says which region it was made for. */
  | { readonly kind: 'constant'; readonly value: bigint; readonly region?: BpfRegion };

export interface Step extends Instruction {
  readonly link: Link;
}

export interface BpfModule {
  readonly description: BpfDescription;
  /** The code of each function of the description. Control cannot leave it except by a call or by `exit`. */
  readonly code: readonly (readonly Step[])[];
}

export function indexOfLink({ link }: Step): number {
  if (!('index' in link)) throw new Error(`a link of kind ${link.kind} has no index`);
  return link.index;
}
