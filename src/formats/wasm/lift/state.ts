import { FunctionBuilder, type Variable } from '../../../ir/builder.ts';
import type { Block, Data, ResultType, Value } from '../../../ir/function.ts';
import type { Initialiser } from '../../../ir/module.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import type { Signature, ValueType } from '../../../ir/types.ts';
import type { Instruction, InstructionName } from '../../../wasm-binary/instructions/index.ts';
import { type CatchClause, InstructionCursor } from '../decode/cursor.ts';
import type { Expression, LocalRun, WasmModule } from '../module.ts';

/** Lifts one instruction, whose immediates are in the cursor. */
export type Lifter = (state: LiftState, instruction: Instruction) => void;

export type Lifters = Partial<Record<InstructionName, Lifter>>;

export interface ModuleContext {
  readonly module: WasmModule;
  /** The initial value of each global so far. */
  readonly globalValues: readonly (Initialiser | undefined)[];
}

/** A block, loop, `if` or `try` that has not ended yet. */
export interface Frame {
  readonly results: readonly ValueType[];
  /** The height of the operand stack under its parameters. */
  readonly height: number;
  /** Where a branch to a loop goes. */
  header?: Block;
  /** What follows its end. Made only once something branches there. */
  after?: Block;
  /** For an `if` in its first arm: the second arm, and the parameters that it starts with. */
  otherwise?: { block: Block; params: Value[] };
  /** Where a throw inside it goes. */
  handler: Block | undefined;
  /** For a `try` or `try_table`: what was thrown, and where it goes if no clause so far has caught it. */
  exception?: Value;
  uncaught?: Block;
  catches?: readonly CatchClause[];
}

/** The operand stack holds SSA values, so it is gone from the result. Locals become the builder's variables. */
export class LiftState {
  readonly context: ModuleContext;
  readonly module: WasmModule;
  readonly out: FunctionBuilder;
  readonly cursor: InstructionCursor;
  readonly stack: Value[] = [];
  readonly frames: Frame[] = [];
  reachable = true;
  /** The function being lifted, and the block that starts it over for a tail call to itself. */
  readonly functionIndex: number | undefined;
  restart: Block | undefined = undefined;
  /** Made on first use, as a function may declare many that it never touches. */
  readonly locals = new Map<number, Variable>();
  private readonly localRuns: { end: number; type: ValueType }[] = [];

  constructor(
    context: ModuleContext,
    signature: Signature,
    code: Expression,
    locals: readonly LocalRun[],
    index?: number,
  ) {
    this.context = context;
    this.module = context.module;
    this.out = new FunctionBuilder(signature);
    this.cursor = new InstructionCursor(code);
    this.functionIndex = index;
    let end = 0;
    for (const { count, type } of [...signature.params.map((type) => ({ count: 1, type })), ...locals]) {
      end += count;
      this.localRuns.push({ end, type });
    }
  }

  local(index: number): Variable {
    let variable = this.locals.get(index);
    if (variable === undefined) {
      variable = this.out.newVariable(this.typeOfLocal(index));
      this.locals.set(index, variable);
    }
    return variable;
  }

  push(value: Value): void {
    this.stack.push(value);
  }

  pop(): Value {
    return this.stack.pop() as Value;
  }

  popMany(count: number): Value[] {
    return this.stack.splice(this.stack.length - count, count);
  }

  peekMany(count: number): Value[] {
    return this.stack.slice(this.stack.length - count);
  }

  /** Applies an op to the top of the stack, and pushes its result if it has one. */
  apply(op: OpName, operandCount: number, type: ResultType, imm = 0, imm2 = 0, data: Data = undefined): void {
    const result = this.out.emit(op, type, this.popMany(operandCount), imm, imm2, data);
    if (type !== 'void') this.stack.push(result);
  }

  /** A memory access's offset. The usual one stays a small integer for the engine. */
  get memoryOffset(): number {
    const { low, high } = this.cursor;
    return high === 0 && low >= 0 ? low : this.cursor.memoryOffset;
  }

  private typeOfLocal(index: number): ValueType {
    let low = 0;
    let high = this.localRuns.length - 1;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.localRuns[middle].end <= index) low = middle + 1;
      else high = middle;
    }
    return this.localRuns[low].type;
  }
}
