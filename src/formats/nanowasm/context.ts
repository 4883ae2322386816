// The locals and globals that the caller gives a sequence to run against.

import { NANO_CELL_BYTES } from '../../../runtime/nanowasm/loader.ts';
import type { NumberType } from '../../ir/types.ts';
import { InputError, UsageError } from '../../support/errors.ts';
import type { Settings } from '../format.ts';
import { Parser } from '../wasm/text/parser.ts';
import { parseConstant } from './text.ts';

export interface Variable {
  readonly type: NumberType;
  readonly mutable: boolean;
  readonly bits: bigint;
}

export interface Context {
  readonly globals: readonly Variable[];
  readonly locals: readonly Variable[];
}

const DECLARATION = /^(mut[ :])?([if](?:32|64))(?:=(\S+))?$/;

function parseVariable(option: 'local' | 'global', text: string): Variable {
  const [, mut, type, value = '0'] = DECLARATION.exec(text) ?? [];
  if (type === undefined || (mut && option === 'local')) {
    const form = `${option === 'global' ? '[mut:]' : ''}TYPE[=VALUE], with i32, i64, f32 or f64`;
    throw new UsageError(`--${option} takes ${form}, not ${JSON.stringify(text)}`);
  }
  try {
    const parser = new Parser(value);
    const bits = parseConstant(parser, type as NumberType);
    if (parser.at('end')) return { type: type as NumberType, mutable: option === 'local' || mut !== undefined, bits };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  throw new UsageError(`--${option}: ${JSON.stringify(value)} is no ${type}`);
}

export function readContext(settings: Settings): Context {
  const declared = (option: 'local' | 'global'): Variable[] =>
    [settings[option] ?? []].flat().map((text) => parseVariable(option, String(text)));
  return { globals: declared('global'), locals: declared('local') };
}

/** The cells of the globals and the locals, holding their declared values. */
export function initialCells({ globals, locals }: Context): Uint8Array {
  const cells = new DataView(new ArrayBuffer((globals.length + locals.length) * NANO_CELL_BYTES));
  for (const [index, { bits }] of [...globals, ...locals].entries()) {
    cells.setBigUint64(index * NANO_CELL_BYTES, bits, true);
  }
  return new Uint8Array(cells.buffer);
}
