// The typing rules of the specification's chapter 2, applied in turn to a stack that starts empty.

import type { NanoLayout } from '../../../runtime/nanowasm/loader.ts';
import type { NumberType } from '../../ir/types.ts';
import { InputError } from '../../support/errors.ts';
import { listTypes } from '../wasm/validate/stack.ts';
import type { Context, Variable } from './context.ts';
import type { Instruction } from './instructions.ts';

function check({ name, operand, offset }: Instruction, context: Context, stack: NumberType[]): void {
  const fail = (reason: string): never => {
    throw new InputError('invalid', reason, { offset });
  };
  const variable = (kind: 'local' | 'global'): Variable =>
    context[`${kind}s`][Number(operand)] ?? fail(`unknown ${kind} ${operand}; declare each one with --${kind}`);
  const pop = (...wanted: (NumberType | undefined)[]): void => {
    const found = stack.splice(-wanted.length);
    if (found.length === wanted.length && found.every((type, index) => type === wanted[index])) return;
    const required = wanted.map((type) => type ?? 't').join(' ');
    fail(`type mismatch: ${name} requires [${required}] but stack has ${listTypes(found)}`);
  };
  switch (name) {
    case 'nop':
      break;
    case 'drop':
      pop(stack.at(-1));
      break;
    case 'select': {
      const type = stack.at(-3) as NumberType;
      pop(type, type, 'i32');
      stack.push(type);
      break;
    }
    case 'local.get':
      stack.push(variable('local').type);
      break;
    case 'local.set':
      pop(variable('local').type);
      break;
    case 'global.get':
      stack.push(variable('global').type);
      break;
    case 'global.set':
      if (!variable('global').mutable) fail(`immutable global ${operand}`);
      pop(variable('global').type);
      break;
    default:
      stack.push(name.slice(0, 3) as NumberType);
  }
}

export function validate(code: readonly Instruction[], context: Context): NanoLayout {
  const results: NumberType[] = [];
  for (const instruction of code) check(instruction, context, results);
  return { globals: context.globals.map(({ type }) => type), locals: context.locals.map(({ type }) => type), results };
}
