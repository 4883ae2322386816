// Estimates how many bytes of V8's bytecode lowered IR becomes. The figures suit large functions, in which most
// bytecodes need their wide forms. For those of real programs, the total is within about a fifth of the truth.

import { MAY_WRAP } from '../../../ir/effects.ts';
import { type Block, type Edge, isFloating, type Value } from '../../../ir/function.ts';

function instructionSize(value: Value): number {
  const { op, args, type } = value;
  switch (op) {
    case 'view.get':
    case 'view.set':
      return (op === 'view.get' ? 24 : 30) + (value.imm2 === 0 ? 0 : value.effects & MAY_WRAP ? 12 : 6);
    case 'call':
    case 'call.code':
    case 'call.runtime':
    case 'call.runtime_if':
    case 'call.method':
    case 'call.part':
      return 30 + 4 * args.length;
    case 'table.code':
    case 'trap_if':
    case 'trap_unless_fits':
      return 30;
    case 'i32.mul':
    case 'i32.mul_high_u':
    case 'i32.clz':
    case 'i32.lt_u':
    case 'i32.le_u':
    case 'i32.gt_u':
    case 'i32.ge_u':
      return 22;
    default:
      return type === 'f32' ? 26 : 12;
  }
}

function edgeSize({ args }: Edge): number {
  let size = 4;
  for (const argument of args) size += isFloating(argument) ? 4 : 0.5;
  return size;
}

export function sizeOfBody(body: readonly Value[]): number {
  let size = 0;
  for (const value of body) size += instructionSize(value);
  return size;
}

export function sizeOfBlock({ body, edges, exit }: Block): number {
  let size = sizeOfBody(body);
  for (const edge of edges) size += edgeSize(edge);
  if (exit.op === 'switch') size += 50;
  if (exit.op === 'try') size += 50;
  return exit.op === 'trap' ? size + 16 : size;
}
