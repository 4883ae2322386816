// Validates the instructions on whole memories, tables and segments.

import type { AddressType, Limits } from '../../../ir/types.ts';
import type { InstructionName } from '../../../wasm-binary/instructions/index.ts';
import type { Context } from './context.ts';
import type { TypeStack } from './stack.ts';

/** The operands of a copy. Its length must fit the smaller of the two address types. */
function copyOperands(target: Limits, source: Limits): AddressType[] {
  return [target.address, source.address, target.address === 'i64' ? source.address : 'i32'];
}

export function validateStorageInstruction(name: InstructionName, context: Context, stack: TypeStack): void {
  const { index, secondIndex } = context.cursor;
  switch (name) {
    case 'memory.size':
      stack.push(context.memory(index).address);
      break;
    case 'memory.grow': {
      const { address } = context.memory(index);
      stack.pop(address);
      stack.push(address);
      break;
    }
    case 'memory.fill': {
      const { address } = context.memory(index);
      stack.popAll([address, 'i32', address]);
      break;
    }
    case 'memory.copy':
      stack.popAll(copyOperands(context.memory(index), context.memory(secondIndex)));
      break;
    case 'memory.init': {
      const { address } = context.memory(secondIndex);
      context.checkData(index);
      stack.popAll([address, 'i32', 'i32']);
      break;
    }
    case 'data.drop':
      context.checkData(index);
      break;
    case 'table.get': {
      const { address, element } = context.table(index);
      stack.pop(address);
      stack.push(element);
      break;
    }
    case 'table.set': {
      const { address, element } = context.table(index);
      stack.popAll([address, element]);
      break;
    }
    case 'table.size':
      stack.push(context.table(index).address);
      break;
    case 'table.grow': {
      const { address, element } = context.table(index);
      stack.popAll([element, address]);
      stack.push(address);
      break;
    }
    case 'table.fill': {
      const { address, element } = context.table(index);
      stack.popAll([address, element, address]);
      break;
    }
    case 'table.copy': {
      const target = context.table(index);
      const source = context.table(secondIndex);
      context.checkSubtype(source.element, target.element);
      stack.popAll(copyOperands(target, source));
      break;
    }
    case 'table.init': {
      const { address, element } = context.table(secondIndex);
      context.checkSubtype(context.element(index).type, element);
      stack.popAll([address, 'i32', 'i32']);
      break;
    }
    case 'elem.drop':
      context.element(index);
      break;
    default:
      throw new Error(`the validator has no rule for ${name}`);
  }
}
