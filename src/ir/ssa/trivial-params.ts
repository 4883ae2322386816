import { mapList } from '../../support/lists.ts';
import { type Block, type IrFunction, resolve, type Value } from '../function.ts';

/** Each round sees through one more level of nested loops. A parameter that survives them all is merely a copy. */
const MAX_ROUNDS = 6;

/**
 * Replaces each block parameter that can only ever hold one other value. Needs `incoming`, and leaves the replacements
 * for the caller to resolve.
 */
export function removeTrivialParams(fn: IrFunction): void {
  const blocks = fn.blocks.filter((block) => block.id > 0 && block.params.length > 0);
  let changed = true;
  for (let round = 0; changed && round < MAX_ROUNDS; round++) {
    changed = false;
    for (const block of blocks) {
      for (const param of block.params) {
        if (param.replacement !== undefined) continue;
        param.replacement = soleArgument(block, param);
        changed ||= param.replacement !== undefined;
        fn.hasUnfoldedConstants ||= param.replacement?.op === 'const';
      }
    }
  }
  removeReplacedParams(fn);
}

const isUnreplaced = (param: Value): boolean => param.replacement === undefined;

export function removeReplacedParams({ blocks }: IrFunction): void {
  for (const block of blocks) if (block.params.length > 0) keepParams(block, isUnreplaced);
}

function soleArgument(block: Block, param: Value): Value | undefined {
  let sole: Value | undefined;
  for (const edge of block.incoming) {
    const argument = resolve(edge.args[param.imm]);
    if (argument === param || argument === sole) continue;
    if (sole !== undefined || argument.op === 'caught') return undefined;
    sole = argument;
  }
  return sole;
}

/** Drops the other parameters of a block, and their arguments. */
export function keepParams(block: Block, keep: (param: Value) => boolean): void {
  if (block.params.every(keep)) return;
  const kept = block.params.filter(keep);
  for (const edge of block.incoming) edge.args = mapList(kept, (param) => edge.args[param.imm]);
  for (let position = 0; position < kept.length; position++) kept[position].imm = position;
  block.params = kept;
}
