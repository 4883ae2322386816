// The instructions on memories, tables and their segments.

import { copyToMemory, fillMemory, growMemory, memoryPages } from '../../../../runtime/memory.ts';
import type { AddressType, MemoryRecord } from '../../../../runtime/records.ts';
import { copyToTable, fillTable, getElement, growTable, setElement } from '../../../../runtime/table.ts';
import { trap, trapOutOfBounds } from '../../../../runtime/traps.ts';
import { PREFIXES } from '../../../wasm-binary/instructions/index.ts';
import type { Step } from './steps.ts';
import type { ModuleInstance } from './store.ts';
import { popMany, unsigned, type Value } from './values.ts';

/** An address or a length as the runtime takes it. No memory or table is as large as 2^32 - 1. */
export function toInt32Operand(value: Value): number {
  return Math.min(unsigned(value), 2 ** 32 - 1) | 0;
}

function sizeValue({ address }: { address: AddressType }, size: number): Value {
  return address === 'i64' ? BigInt(size) : size;
}

export function runAccess(step: Step, instance: ModuleInstance, stack: Value[]): void {
  const { width, prefix, signature } = step.instruction;
  const { params, results } = signature as NonNullable<typeof signature>;
  const memory = instance.memories[step.index];
  const second = params.length > 1 ? stack.pop() : step.immediate;
  const first = params.length > 0 ? stack.pop() : undefined;
  const address = stack.pop() as number | bigint;
  const at = unsigned(address) + step.memoryOffset;
  // A 64-bit address may have lost its low bits in `at`.
  const isAligned = prefix !== PREFIXES.atomic || (Number(BigInt(address) & 7n) + step.memoryOffset) % width === 0;
  if (!isAligned) trap('unaligned atomic');
  if (at + width > memory.bytes.length) trapOutOfBounds();
  const access = step.meaning as (memory: MemoryRecord, at: number, first: Value, second: Value) => Value;
  const result = access(memory, at, first, second);
  if (results.length > 0) stack.push(result);
}

function popRange(stack: Value[]): [to: number, from: number, length: number] {
  const [to, from, length] = popMany(stack, 3).map(toInt32Operand);
  return [to, from, length];
}

/** Returns false if the instruction is of another family. */
export function runStorageStep({ kind, index, secondIndex }: Step, instance: ModuleInstance, stack: Value[]): boolean {
  const { memories, tables, data, elements } = instance;
  switch (kind) {
    case 'memory.size':
      stack.push(sizeValue(memories[index], memoryPages(memories[index])));
      break;
    case 'memory.grow':
      stack.push(sizeValue(memories[index], growMemory(memories[index], toInt32Operand(stack.pop()))));
      break;
    case 'memory.fill':
      fillMemory(memories[index], ...popRange(stack));
      break;
    case 'memory.copy':
      copyToMemory(memories[index], memories[secondIndex].bytes, ...popRange(stack));
      break;
    case 'memory.init':
      copyToMemory(memories[secondIndex], data[index], ...popRange(stack));
      break;
    case 'data.drop':
      data[index] = data[index].subarray(0, 0);
      break;
    case 'table.get':
      stack.push(getElement(tables[index], toInt32Operand(stack.pop())));
      break;
    case 'table.set': {
      const [position, value] = popMany(stack, 2);
      setElement(tables[index], toInt32Operand(position), value);
      break;
    }
    case 'table.size':
      stack.push(sizeValue(tables[index], tables[index].elements.length));
      break;
    case 'table.grow': {
      const [value, delta] = popMany(stack, 2);
      stack.push(sizeValue(tables[index], growTable(tables[index], value, toInt32Operand(delta))));
      break;
    }
    case 'table.fill': {
      const [start, value, length] = popMany(stack, 3);
      fillTable(tables[index], toInt32Operand(start), value, toInt32Operand(length));
      break;
    }
    case 'table.copy':
      copyToTable(tables[index], tables[secondIndex].elements, ...popRange(stack));
      break;
    case 'table.init':
      copyToTable(tables[secondIndex], elements[index], ...popRange(stack));
      break;
    case 'elem.drop':
      elements[index] = [];
      break;
    default:
      return false;
  }
  return true;
}
