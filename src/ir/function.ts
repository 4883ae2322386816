// A function is a graph of blocks in SSA form. Blocks take parameters in place of phi instructions.

import type { Effects } from './effects.ts';
import { type NumberedOp, type OpName, opNamed } from './ops/index.ts';
import type { Constant } from './ops/op.ts';
import { isRefType, type NumberType, type RefType, type Signature, type ValueType } from './types.ts';

/** A call with several results is a `tuple`, which only `project` may use. */
export type ResultType = ValueType | 'void' | 'tuple';

/** An immediate that is not a small number. The op's row says what it is. */
export type Data = Constant | string | object | undefined;

export const NO_VALUES: Value[] = [];

export const NO_PLACE = -1;

/** V8 takes a field for constant until it first changes, and then discards all code that read it. So these change at once. */
const UNSET: number = -1;

/** An instruction and its result, a block's parameter or terminator, or a constant. */
export class Value {
  /** Dense within the function, so that an analysis can keep its findings in an array. */
  id = UNSET;
  readonly op: OpName;
  readonly row: NumberedOp;
  readonly type: ResultType;
  args = NO_VALUES;
  imm = UNSET;
  readonly imm2: number;
  readonly data: Data;
  /** Starts as the op's effects. A pass that proves one impossible clears it. */
  effects: Effects;
  /** For an i32, the bits that may be set. */
  possibleBits = -1;
  block: Block | undefined = undefined;
  /** Where in the input this came from, as a byte offset. */
  place = NO_PLACE;
  /** There are no use lists. A pass replaces a value by setting this, then calls `resolve` on the operands it meets. */
  replacement: Value | undefined = undefined;

  constructor(id: number, row: NumberedOp, type: ResultType, args: Value[], imm: number, imm2: number, data: Data) {
    this.id = id;
    this.op = row.name;
    this.row = row;
    this.type = type;
    this.args = args;
    this.imm = imm;
    this.imm2 = imm2;
    this.data = data;
    this.effects = row.effects;
  }
}

export interface Edge {
  source: Block;
  target: Block;
  args: Value[];
}

export class Block {
  /** The block's position in `IrFunction.blocks`. */
  id: number;
  params: Value[] = [];
  body: Value[] = [];
  exit: Value;
  edges: Edge[] = [];
  /** Filled in by `orderBlocks`. */
  incoming: Edge[] = [];

  constructor(id: number, exit: Value) {
    this.id = id;
    this.exit = exit;
  }
}

export class IrFunction {
  signature: Signature;
  /** The first is the entry, and no edge leads to it. */
  blocks: Block[] = [];
  /** Whether its first parameter is the host's `this`, so that it suits `call.method` and `object.construct`. */
  takesReceiver = false;
  /** Whether it came from WebAssembly's legacy form of exception handling, which its host may need again. */
  hasLegacyHandlers = false;
  /** Whether a parameter has turned out to be a constant since the function was last simplified. */
  hasUnfoldedConstants = false;
  valueCount = 0;
  private readonly constants: Record<NumberType | 'v128', Map<Constant | '-0', Value> | undefined> = {
    i32: undefined,
    i64: undefined,
    f32: undefined,
    f64: undefined,
    v128: undefined,
  };
  private readonly otherFloating = new Map<string, Value>();
  private readonly unfinished: Value;

  constructor(signature: Signature) {
    this.signature = signature;
    this.unfinished = this.newValue('unreachable', 'void', NO_VALUES);
  }

  newValue(op: OpName, type: ResultType, args: Value[], imm = 0, imm2 = 0, data: Data = undefined): Value {
    return new Value(this.valueCount++, opNamed(op), type, args, imm, imm2, data);
  }

  /** Takes over a value from another function. */
  adopt(value: Value): void {
    value.id = this.valueCount++;
  }

  newBlock(): Block {
    const block = new Block(this.blocks.length, this.unfinished);
    this.blocks.push(block);
    return block;
  }

  addParam(block: Block, type: ResultType): Value {
    const param = this.newValue('param', type, NO_VALUES, block.params.length);
    param.block = block;
    block.params.push(param);
    return param;
  }

  /** Equal constants are one value. */
  constant(type: NumberType | 'v128', constant: Constant): Value {
    this.constants[type] ??= new Map();
    const known = this.constants[type];
    const key = type !== 'i32' && Object.is(constant, -0) ? '-0' : constant;
    let value = known.get(key);
    if (value === undefined) {
      value = this.newValue('const', type, NO_VALUES, 0, 0, type === 'i32' ? (constant as number) | 0 : constant);
      if (type === 'i32') value.possibleBits = value.data as number;
      known.set(key, value);
    }
    return value;
  }

  /** A null, a string or a handle. Like constants, equal ones are one value. */
  floating(op: OpName, type: RefType, imm = 0, data: string | undefined = undefined): Value {
    const key = `${op} ${type.heap} ${imm} ${data}`;
    let value = this.otherFloating.get(key);
    if (value === undefined) {
      value = this.newValue(op, type, NO_VALUES, imm, 0, data);
      this.otherFloating.set(key, value);
    }
    return value;
  }

  /** This function's equivalent of another's floating value. */
  copyFloating({ op, type, imm, data }: Value): Value {
    if (op === 'const') return this.constant(type as NumberType, data as Constant);
    if (op === 'caught' || op === 'unused') return this.newValue(op, type, NO_VALUES);
    return this.floating(op, type as RefType, imm, data as string | undefined);
  }

  /** Zero or null. */
  defaultValue(type: ValueType): Value {
    if (isRefType(type)) return this.floating('ref.null', { nullable: true, heap: type.heap });
    return this.constant(type, type === 'i64' || type === 'v128' ? 0n : 0);
  }
}

/** Follows replacements to the value that stands for this one now. */
export function resolve(value: Value): Value {
  let current = value;
  while (current.replacement !== undefined) current = current.replacement;
  for (let passed = value; passed !== current; ) {
    const next = passed.replacement as Value;
    passed.replacement = current;
    passed = next;
  }
  return current;
}

export function resolveAll(values: Value[]): void {
  for (let i = 0; i < values.length; i++) {
    if (values[i].replacement !== undefined) values[i] = resolve(values[i]);
  }
}

/** Applies every pending replacement. */
export function resolveOperands(fn: IrFunction): void {
  for (const block of fn.blocks) {
    for (const value of block.body) resolveAll(value.args);
    resolveAll(block.exit.args);
    for (const edge of block.edges) resolveAll(edge.args);
  }
}

export function isFloating(value: Value): boolean {
  return value.row.role === 'floating';
}

/** The number that an i32 or float constant holds. */
export function numberOf(value: Value): number | undefined {
  return value.op === 'const' && typeof value.data === 'number' ? value.data : undefined;
}

export function resultTypeOf(results: readonly ValueType[]): ResultType {
  if (results.length === 0) return 'void';
  return results.length === 1 ? results[0] : 'tuple';
}

/** For a `switch`, the values that lead to each edge but the last. */
export function switchCases(exit: Value): readonly (readonly number[])[] {
  return exit.data as number[][];
}

const edgeIndexTables = new WeakMap<Value, Map<number, number>>();

function edgeIndicesOf(exit: Value): Map<number, number> {
  let table = edgeIndexTables.get(exit);
  if (table === undefined) {
    table = new Map(switchCases(exit).flatMap((values, index) => values.map((value) => [value, index] as const)));
    edgeIndexTables.set(exit, table);
  }
  return table;
}

/** The edge that a `branch` or `switch` takes for a value. */
export function edgeFor(block: Block, value: number): Edge {
  if (block.exit.op === 'branch') return block.edges[value === 0 ? 1 : 0];
  return block.edges[edgeIndicesOf(block.exit).get(value) ?? block.edges.length - 1];
}

/** The edge that a throw in this block takes, if a `try` guards it. Needs `incoming`. */
export function handlerEdgeOf(block: Block): Edge | undefined {
  if (block.incoming.length !== 1) return undefined;
  const { source } = block.incoming[0];
  return source.exit.op === 'try' && source.edges[0].target === block ? source.edges[1] : undefined;
}
