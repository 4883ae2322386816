// Copies small functions that have no branches into their callers. A JIT would do so too, but only once both are hot
// and while its budget lasts; an interpreter never does.

import { FAULTS, THROWS, TRAPS } from '../ir/effects.ts';
import { type Block, type IrFunction, isFloating, resolveOperands, type Value } from '../ir/function.ts';
import type { FunctionDeclaration } from '../ir/module.ts';
import { mapList } from '../support/lists.ts';
import type { PassContext } from './pass.ts';
import { simplifyFlow } from './simplify-flow.ts';

/** In bytes of input, which is known without lifting the callee. */
const MAX_SIZE = 100;
const MAX_INSTRUCTIONS = 12;

/** For each callee that has been looked at: its only block, or `null` if it does not qualify. */
const templates = new WeakMap<FunctionDeclaration, Block | null>();

function findTemplate({ build, name, size }: FunctionDeclaration): Block | null {
  if (build === undefined || size === undefined || size > MAX_SIZE) return null;
  const fn = build();
  simplifyFlow(fn);
  const [block] = fn.blocks;
  if (block.exit.op !== 'return' || block.body.length > MAX_INSTRUCTIONS || fn.takesReceiver) return null;
  // A function that has a name keeps its frame wherever a stack trace could show it.
  const forbidden = name === undefined ? THROWS : THROWS | TRAPS | FAULTS;
  return block.body.some(({ effects }) => effects & forbidden) ? null : block;
}

function templateOf(callee: FunctionDeclaration): Block | null {
  if (!templates.has(callee)) templates.set(callee, findTemplate(callee));
  return templates.get(callee) ?? null;
}

/** Appends a copy of the template to the block's body, and returns the values that stand for its results. */
function copyInto(fn: IrFunction, block: Block, template: Block, args: readonly Value[]): Value[] {
  const copies = new Map(template.params.map((param, position) => [param, args[position]]));
  const copyOf = (value: Value): Value => (isFloating(value) ? fn.copyFloating(value) : (copies.get(value) as Value));
  for (const value of template.body) {
    const copy = fn.newValue(value.op, value.type, mapList(value.args, copyOf), value.imm, value.imm2, value.data);
    copy.effects = value.effects;
    copy.place = value.place;
    copy.block = block;
    block.body.push(copy);
    copies.set(value, copy);
  }
  return template.exit.args.map(copyOf);
}

export function inlineSmallFunctions(fn: IrFunction, { module }: PassContext): void {
  const templateFor = (value: Value): Block | null =>
    value.op === 'call' && value.type !== 'tuple' ? templateOf(module.functions[value.imm]) : null;
  const blocks = fn.blocks.filter(({ body }) => body.some(templateFor));
  for (const block of blocks) {
    const { body } = block;
    block.body = [];
    for (const value of body) {
      const template = templateFor(value);
      if (template === null) block.body.push(value);
      else [value.replacement] = copyInto(fn, block, template, value.args);
    }
  }
  if (blocks.length > 0) resolveOperands(fn);
}
