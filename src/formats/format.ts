// What a bytecode must supply. Every command, and the library, works from this alone.

import type { Instance } from '../../runtime/instance.ts';
import type { GuestSystem } from '../../runtime/system/system.ts';
import type { Fuzzer } from '../fuzz/fuzzer.ts';
import type { IrModule } from '../ir/module.ts';
import type { Machine } from '../machines/machine.ts';
import type { Origin } from '../support/origin.ts';
import type { TextPosition } from '../support/text.ts';

export interface Format {
  /** As `--format` spells it. */
  readonly name: string;
  /** With the dot. Several formats may share one. */
  readonly extensions: readonly string[];
  /** Whether the bytes carry this format's signature. Always false for a format that has none. */
  recognise(bytes: Uint8Array): boolean;
  readonly text?: TextSyntax;
  /** Whether its objects live on JavaScript's heap, so that it cannot be compiled to WebAssembly. */
  readonly needsHostHeap?: boolean;
  /** Whether several files make one program. If not, `load` gets exactly one. */
  readonly linksFiles?: boolean;
  /** Whether its programs have no way to read arguments. */
  readonly takesNoArguments?: boolean;
  /** Checks a file that need not be a whole program. `asm` uses it in place of `load`. */
  checkPart?(bytes: Uint8Array): unknown;
  readonly options?: readonly FormatOption[];
  disassemble(bytes: Uint8Array, settings: Settings): string;
  /** Decodes and checks. An `InputError` is placed in its file for you, unless there are several: see `placedIn`. */
  load(binaries: readonly Binary[], settings: Settings): Program;
  /** For a machine whose guests write code, which is translated as they run. `variant` comes from a compiled module. */
  describeMachine?(variant: never): Machine;
  /** Imported on demand, so that no other command loads it. */
  fuzzer?(): Promise<Fuzzer>;
}

/** A format's assembly language, which is accepted wherever its binary is. */
export interface TextSyntax {
  readonly extensions: readonly string[];
  /** Whether comments may be in a legacy code page. The assembler must then use `scanLines`, which refuses it elsewhere. */
  readonly allowsCodePages?: boolean;
  /** Whether the text can only be meant as this format's. */
  recognise(text: string): boolean;
  /** For a format whose binaries may be all printable: whether these bytes are one. Asked when nothing else tells. */
  isBinary?(bytes: Uint8Array): boolean;
  assemble(text: string, settings: Settings): Assembly;
}

export interface Assembly {
  readonly bytes: Uint8Array;
  /** Where the text has what became the byte at `offset`. Errors and source maps then speak of lines. */
  readonly positionOf?: (offset: number) => TextPosition;
  /** The source beside its addresses and bytes, for a language whose own assembler writes that. */
  readonly listing?: () => string;
}

/** One input file, assembled if it was text. */
export interface Binary extends Assembly {
  readonly name: string | undefined;
}

/** A command-line option that only this format understands. */
export interface FormatOption {
  /** In commander's notation: `--no-trace`, `--mem <data>`. The setting's key is the long name in camel case. */
  readonly flags: string;
  readonly description: string;
  /** `run` stands for `bench` too. */
  readonly commands: readonly ('compile' | 'run' | 'asm' | 'disasm')[];
  /**
   * `list`: it may be repeated, and gives an array. `file`: it names a file, and gives that file's bytes. `bytes`: the
   * same, or else it spells the bytes in hex.
   */
  readonly value?: 'list' | 'file' | 'bytes';
}

/** The values of a format's options. One that was not given is absent. */
export type Settings = Readonly<Record<string, boolean | string | readonly string[] | Uint8Array | undefined>>;

/** What every engine makes of a program, and what a compiled module exports. */
export interface Executable {
  instantiate(host?: object): Instance;
}

export interface RunRequest {
  readonly system: GuestSystem;
  /** The function to call, with the arguments after the first of `system.args`, in place of the entry point. */
  readonly invoke?: string;
  /** Compiles code that the guest makes or loads as it runs. Absent under the interpreter. */
  readonly translate?: (module: IrModule) => Executable;
}

/** Runs a guest once, and gives its exit status. */
export type Launch = () => number | Promise<number>;

export interface Program {
  /** With `fuel`, each instance traps once it has done that much work: see `runtime/fuel.ts`. */
  interpret(fuel?: number): Executable;
  /**
   * `run` is given if the module is only for that run, which has `translate`. The module may then leave out what the
   * run cannot reach, and what it can translate when it gets there.
   */
  lift(run?: Pick<RunRequest, 'invoke'>): IrModule;
  /** Where the program says that its own source map is. That map's columns are byte offsets. */
  readonly sourceMapUrl?: string;
  /** For a format whose files hold line information: where the code at an IR instruction's offset came from. */
  originOf?(offset: number): Origin | undefined;
  /** The host's own implementation of the format, where it has one, for `bench` to compare with. */
  native?(): Executable | undefined;
  /**
   * Checks the request, before any time goes into compiling. The function that it returns makes an instance that is
   * connected to the system, and leaves the running to the `Launch`, which is what `bench` times.
   */
  prepare(request: RunRequest): (executable: Executable) => Launch;
}
