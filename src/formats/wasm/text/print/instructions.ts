// Prints instructions in their plain form. Blocks get labels named after their kind and their depth.

import { lowerHex } from '../../../../../runtime/hex.ts';
import { F32, F64, floatLiteral } from '../../../../support/number-literals.ts';
import type { Instruction } from '../../../../wasm-binary/instructions/index.ts';
import { type CatchClause, InstructionCursor } from '../../decode/cursor.ts';
import type { Expression } from '../../module.ts';
import { NO_IDENTIFIERS, type PrintContext, words } from './context.ts';
import type { Identifiers } from './identifiers.ts';

/** Takes an instruction, and the number of blocks around it. */
export type InstructionSink = (text: string, depth: number) => void;

const ENDS_BLOCK = new Set(['end', 'delegate']);
const CONTINUES_BLOCK = new Set(['else', 'catch', 'catch_all']);

export class InstructionPrinter {
  private readonly context: PrintContext;
  private readonly cursor = new InstructionCursor();
  private labels: string[] = [];
  private locals = NO_IDENTIFIERS;

  constructor(context: PrintContext) {
    this.context = context;
  }

  /** Prints all but the final `end`. */
  print(expression: Expression, locals: Identifiers, sink: InstructionSink): void {
    const { cursor } = this;
    this.locals = locals;
    this.labels = [];
    cursor.start(expression);
    for (let instruction = cursor.next(); !cursor.done || instruction.name !== 'end'; instruction = cursor.next()) {
      const { name, text, immediates } = instruction;
      if (ENDS_BLOCK.has(name)) this.labels.pop();
      const depth = this.labels.length;
      const rest = this.immediates(instruction);
      if (immediates === 'block' || immediates === 'tryTable') {
        const label = `$${name[0].toUpperCase()}${depth}`;
        sink(words(text, label, rest), depth);
        this.labels.push(label);
      } else {
        sink(rest === '' ? text : `${text} ${rest}`, depth > 0 && CONTINUES_BLOCK.has(name) ? depth - 1 : depth);
      }
    }
  }

  private label(index: number): string {
    return this.labels[this.labels.length - 1 - index] ?? `${index}`;
  }

  private immediates(instruction: Instruction): string {
    const { cursor, context } = this;
    const { ids } = context;
    const { index, secondIndex } = cursor;
    const kind = instruction.immediates;
    switch (kind) {
      case 'none':
      case 'zeroByte':
        return '';
      case 'local':
        return this.locals.use(index);
      case 'function':
      case 'type':
      case 'global':
      case 'tag':
      case 'data':
      case 'element':
      case 'table':
        return ids[kind].use(index);
      case 'memory':
        return index === 0 ? '' : ids.memory.use(index);
      case 'label':
        return this.label(index);
      case 'labelTable':
        return [...cursor.labels, index].map((target) => this.label(target)).join(' ');
      case 'block':
        return this.blockType();
      case 'tryTable':
        return words(this.blockType(), cursor.catches.map((clause) => this.catchClause(clause)).join(' '));
      case 'branchCast':
        return words(this.label(index), context.type(cursor.castFrom), context.type(cursor.castTo));
      case 'indirect':
        return words(secondIndex !== 0 && ids.table.use(secondIndex), `(type ${ids.type.use(index)})`);
      case 'memoryInit':
        return words(secondIndex !== 0 && ids.memory.use(secondIndex), ids.data.use(index));
      case 'tableInit':
        return words(ids.table.use(secondIndex), ids.element.use(index));
      case 'memoryCopy':
        return index === 0 && secondIndex === 0 ? '' : words(ids.memory.use(index), ids.memory.use(secondIndex));
      case 'tableCopy':
        return words(ids.table.use(index), ids.table.use(secondIndex));
      case 'field':
        return words(ids.type.use(index), context.fieldsOf(index).use(secondIndex));
      case 'arrayFixed':
        return `${ids.type.use(index)} ${secondIndex}`;
      case 'arrayData':
        return words(ids.type.use(index), ids.data.use(secondIndex));
      case 'arrayElement':
        return words(ids.type.use(index), ids.element.use(secondIndex));
      case 'arrayCopy':
        return words(ids.type.use(index), ids.type.use(secondIndex));
      case 'heapType':
        if (instruction.name === 'ref.null') return context.heapType(cursor.heapType);
        return context.type({ nullable: instruction.name.endsWith('_null'), heap: cursor.heapType });
      case 'valueTypes':
        return `(${words('result', cursor.valueTypes.map((type) => context.type(type)).join(' '))})`;
      case 'memarg':
        return this.memarg(instruction);
      case 'memargLane':
        return words(this.memarg(instruction), `${cursor.lane}`);
      case 'lane':
        return `${cursor.lane}`;
      case 'shuffle':
        return cursor.vector.join(' ');
      case 'i32':
        return `${cursor.low}`;
      case 'i64':
        return `${cursor.high === cursor.low >> 31 ? cursor.low : BigInt.asIntN(64, cursor.bits)}`;
      case 'f32':
        return floatLiteral(BigInt(cursor.low >>> 0), F32);
      case 'f64':
        return floatLiteral(cursor.bits, F64);
      case 'v128':
        return vectorLiteral(cursor.vector);
    }
  }

  private blockType(): string {
    const { blockType } = this.cursor;
    return typeof blockType === 'number' ? this.context.typeUse(blockType) : this.context.signature(blockType);
  }

  private catchClause({ kind, tag, label }: CatchClause): string {
    return `(${words(kind, tag !== undefined && this.context.ids.tag.use(tag), this.label(label))})`;
  }

  private memarg({ width }: Instruction): string {
    const { index, low, high, align } = this.cursor;
    return words(
      index !== 0 && this.context.ids.memory.use(index),
      (low | high) !== 0 && `offset=${high === 0 ? low >>> 0 : this.cursor.bits}`,
      2 ** align !== width && `align=${1n << BigInt(align)}`,
    );
  }
}

function vectorLiteral(bytes: Uint8Array): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const lanes = [0, 4, 8, 12].map((offset) => `0x${lowerHex(view.getUint32(offset, true), 8)}`);
  return `i32x4 ${lanes.join(' ')}`;
}
