// Decodes an expression once, into the steps that the machine runs.

import { exactF32FromBits, exactF64FromBits } from '../../../../runtime/nan.ts';
import type { RefType, Signature } from '../../../ir/types.ts';
import { type Instruction, type InstructionName, instructionNamed } from '../../../wasm-binary/instructions/index.ts';
import { type CatchClause, InstructionCursor } from '../decode/cursor.ts';
import type { Expression, WasmModule } from '../module.ts';
import { blockSignature } from '../signatures.ts';
import { ACCESSES, type Access } from './accesses.ts';
import { VECTOR } from './cells.ts';
import type { Operator } from './operator.ts';
import { SCALAR_OPERATORS } from './scalars.ts';
import { joinHalves, type Value } from './values.ts';
import { VECTOR_OPERATORS } from './vectors.ts';

/** A `catch` or `catch_all` of the legacy `try`. */
export interface LegacyHandler {
  readonly tag: number | undefined;
  readonly start: number;
}

/** A structured instruction. Positions are indices of steps. */
export interface Block {
  readonly signature: Signature;
  readonly isLoop: boolean;
  /** Where a branch to the block goes: to a `loop` itself, or to what follows any other block. */
  continuation: number;
  /** Where an `if` goes when its condition is zero: into its `else`, or to its `end`. */
  alternative: number | undefined;
  readonly catches: readonly CatchClause[];
  readonly handlers: LegacyHandler[];
  delegate: number | undefined;
}

/** One instruction. Each field other than `kind` and `instruction` means something only to some kinds. */
export interface Step {
  /** The instruction's name, or the family that it belongs to. */
  readonly kind: InstructionName | 'constant' | 'unary' | 'binary' | 'operator' | 'access';
  readonly instruction: Instruction;
  readonly index: number;
  readonly secondIndex: number;
  /** A constant, the lane immediate of an operator or an access, or the labels of `br_table`. */
  readonly immediate: Value;
  readonly memoryOffset: number;
  readonly meaning: Operator | Access | undefined;
  readonly block: Block | undefined;
  /** The type that a cast tests for. */
  readonly castTo: RefType | undefined;
}

export interface Code {
  /** The label that surrounds the whole expression. */
  readonly block: Block;
  readonly steps: readonly Step[];
}

const MEANINGS: Partial<Record<InstructionName, Operator | Access>> = {
  ...SCALAR_OPERATORS,
  ...VECTOR_OPERATORS,
  ...ACCESSES,
};

function kindOf({ name, signature, width, lanes }: Instruction): Step['kind'] {
  if (signature === undefined || name === 'atomic.fence') return name;
  if (width !== 0) return 'access';
  const arity = signature.params.length;
  if (arity === 0) return 'constant';
  if (lanes !== 0 || arity === 3) return 'operator';
  return arity === 1 ? 'unary' : 'binary';
}

function immediateOf({ immediates }: Instruction, cursor: InstructionCursor): Value {
  switch (immediates) {
    case 'i32':
      return cursor.low;
    case 'i64':
      return joinHalves(cursor.low, cursor.high);
    case 'f32':
      return exactF32FromBits(cursor.low);
    case 'f64':
      return exactF64FromBits(cursor.low, cursor.high);
    case 'v128':
      return VECTOR.read(new DataView(cursor.vector.buffer), cursor.vector.byteOffset);
    case 'shuffle':
      return cursor.vector;
    case 'lane':
    case 'memargLane':
      return cursor.lane;
    case 'labelTable':
      return cursor.labels;
    default:
      return undefined;
  }
}

function castOf({ name, immediates }: Instruction, cursor: InstructionCursor): RefType | undefined {
  if (immediates === 'branchCast') return cursor.castTo;
  return immediates === 'heapType' ? { nullable: name.endsWith('null'), heap: cursor.heapType } : undefined;
}

function createStep(instruction: Instruction, cursor: InstructionCursor, block?: Block): Step {
  return {
    kind: kindOf(instruction),
    instruction,
    index: cursor.index,
    secondIndex: cursor.secondIndex,
    immediate: immediateOf(instruction, cursor),
    memoryOffset: instruction.width === 0 ? 0 : cursor.memoryOffset,
    meaning: MEANINGS[instruction.name],
    block,
    castTo: castOf(instruction, cursor),
  };
}

function createBlock(signature: Signature, isLoop: boolean, start: number, catches: readonly CatchClause[]): Block {
  return { signature, isLoop, continuation: start, alternative: undefined, catches, handlers: [], delegate: undefined };
}

/** The steps end with a `return`, which is where the outermost label leads. */
export function decodeSteps(module: WasmModule, expression: Expression, results: Signature['results']): Code {
  const cursor = new InstructionCursor(expression);
  const outermost = createBlock({ params: [], results }, false, 0, []);
  const open = [outermost];
  const steps: Step[] = [];
  while (open.length > 0) {
    const instruction = cursor.next();
    const { name, immediates } = instruction;
    const position = steps.length;
    if (immediates === 'block' || immediates === 'tryTable') {
      const catches = name === 'try_table' ? cursor.catches : [];
      open.push(createBlock(blockSignature(module, cursor.blockType), name === 'loop', position, catches));
    }
    const block = open[open.length - 1];
    steps.push(createStep(instruction, cursor, block));
    if (name === 'else') block.alternative = position + 1;
    if (name === 'catch') block.handlers.push({ tag: cursor.index, start: position + 1 });
    if (name === 'catch_all') block.handlers.push({ tag: undefined, start: position + 1 });
    if (name === 'delegate') block.delegate = cursor.index;
    if (name === 'end' || name === 'delegate') {
      block.alternative ??= position;
      if (!block.isLoop) block.continuation = position + 1;
      open.pop();
    }
  }
  steps.push(createStep(instructionNamed('return'), cursor));
  return { block: outermost, steps };
}
