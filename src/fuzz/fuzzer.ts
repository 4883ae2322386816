// What a format supplies in order to be fuzzed.

import type { Executable, Program, RunRequest, Settings } from '../formats/format.ts';
import type { InputError } from '../support/errors.ts';
import type { Choices } from './choices.ts';

/** One thing that a run did, or left behind. */
export interface Observation {
  /** The specification fixes this, so every engine must agree on it. */
  readonly fact: string;
  /** Only Bytelift's own engines must agree on this: a trap's message, for example. */
  readonly detail?: string;
}

/** One program on one engine. */
export interface Run extends Pick<RunRequest, 'translate'> {
  readonly program: Program;
  readonly executable: Executable;
  /** Adds to a total that the summary shows for this engine. */
  count(what: string, amount?: number): void;
}

/** How our verdict on a damaged binary stands to another implementation's. */
export interface VerdictComparison {
  /** The heading under which the summary counts it. */
  readonly outcome: string;
  /** Present if the two differ where they may not. */
  readonly fault?: string;
}

export interface Fuzzer {
  /** A valid program that terminates: assembly text, or a binary. It must depend on nothing but `choices`. */
  generate(choices: Choices): string | Uint8Array;
  /**
   * Runs a program, which may be a saved one, and lists all that it can be seen to do. A stack overflow must be left
   * to propagate. The default runs it as `bytelift run` would, and observes its output and its exit status.
   */
  observe?(run: Run): Observation[];
  /** Whether the host's own implementation is free to give other results for this program. */
  isHostDependent?(bytes: Uint8Array): boolean;
  /** Corrects the checksums of a damaged binary, so that the decoder reads on. */
  reseal?(bytes: Uint8Array): void;
  /** `refusal` is what loading the damaged binary threw, if anything. */
  compareVerdict?(bytes: Uint8Array, refusal: InputError | undefined): VerdictComparison;
  /** For assembling and loading. */
  readonly settings?: Settings;
}
