// A minifier names variables by their position in a function, and gzip finds a repeat only within 32 KB. Output is some
// 8% smaller if like code has like positions and stands together.

import { type IrModule, signatureOfFunction } from '../../../ir/module.ts';
import { EXTERNREF } from '../../../ir/types.ts';
import type { Variables } from '../../shared/variables.ts';
import { laneTypes } from '../lanes.ts';

/** Few functions have more parameters than this, and few large ones have fewer variables. */
const VIEW_POSITION = 4;
/** In bytes of input. A smaller function seldom has the variables to put its view in that position. */
const MAX_SMALL_SIZE = 150;

/** The view has the same position everywhere, with the busiest variables next. The idlest fill the gap before it. */
export function orderLocals(variables: Variables, paramCount: number): number[] {
  const locals = Array.from({ length: variables.count - paramCount }, (_, i) => paramCount + i);
  const views = locals.filter((local) => variables.kindOf(local) === EXTERNREF);
  const others = locals.filter((local) => variables.kindOf(local) !== EXTERNREF);
  const gap = Math.max(0, VIEW_POSITION - paramCount);
  const idlest = others.splice(Math.max(0, others.length - gap));
  return [...idlest, ...views.slice(0, 1), ...others, ...views.slice(1)];
}

/** Groups functions whose variables have the same positions. Within a group, neighbours in the input stay together. */
export function orderForCompression(module: IrModule, functions: Iterable<number>): number[] {
  const keys = [...functions].map((index) => {
    const paramCount = signatureOfFunction(module, index).params.flatMap(laneTypes).length;
    const isLarge = (module.functions[index].size ?? 0) > MAX_SMALL_SIZE;
    return { index, isLarge: +isLarge, viewAt: isLarge ? Math.max(paramCount, VIEW_POSITION) : paramCount };
  });
  keys.sort((a, b) => a.isLarge - b.isLarge || a.viewAt - b.viewAt || a.index - b.index);
  return keys.map(({ index }) => index);
}
