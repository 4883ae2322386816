import { mapList } from '../support/lists.ts';
import { THROWS } from './effects.ts';
import { Emitter } from './emitter.ts';
import { type Block, type Data, type Edge, IrFunction, NO_VALUES, type Value } from './function.ts';
import type { OpName } from './ops/index.ts';
import { threadConstantJumps } from './ssa/jump-threading.ts';
import { promoteVariables } from './ssa/promote.ts';
import { Variable } from './ssa/variable.ts';
import type { RefType, Signature, ValueType } from './types.ts';

export type { Variable };

/** A block, with arguments for the parameters that the front end gave it. */
export type Target = Block | { block: Block; args: Value[] };

/**
 * Builds a function for a front end. Locals, registers and stack slots are variables, which `get` and `set` use freely
 * and `finish` turns into SSA values. Blocks may be filled in any order, but each in one go, and the graph may have
 * any shape. A variable that was never set holds zero or null.
 */
export class FunctionBuilder extends Emitter {
  readonly params: readonly Value[];
  /**
   * Where instructions that throw lead from now on. The block's one parameter is what was thrown: an exception
   * reference, or the host's own value if the parameter is an external reference.
   */
  handler: Block | undefined = undefined;
  private block: Block;
  private blockHandler: Block | undefined = undefined;
  private blockSetsVariables = false;
  private readonly variables: Variable[] = [];

  constructor(signature: Signature) {
    super(new IrFunction(signature));
    this.block = this.fn.newBlock();
    this.params = mapList(signature.params, (type) => this.fn.addParam(this.block, type));
  }

  newBlock(paramTypes: readonly ValueType[] = []): Block {
    const block = this.fn.newBlock();
    for (const type of paramTypes) this.fn.addParam(block, type);
    return block;
  }

  /** Starts to fill a block. The one before must have ended. */
  switchTo(block: Block): void {
    this.block = block;
    this.blockHandler = undefined;
    this.blockSetsVariables = false;
  }

  newVariable(type: ValueType): Variable {
    const variable = new Variable(type);
    this.variables.push(variable);
    return variable;
  }

  get(variable: Variable): Value {
    return variable.read(this.fn, this.block);
  }

  set(variable: Variable, value: Value): void {
    variable.write(this.block, value);
    this.blockSetsVariables = true;
  }

  append(value: Value): Value {
    if (value.effects & THROWS) this.guard();
    value.block = this.block;
    this.block.body.push(value);
    return value;
  }

  jump(target: Target): void {
    this.terminate('jump', NO_VALUES, [target]);
  }

  branch(condition: Value, ifTrue: Target, ifFalse: Target): void {
    this.terminate('branch', [condition], [ifTrue, ifFalse]);
  }

  /** No value may be listed twice. */
  switch(value: Value, cases: { values: number[]; target: Target }[], otherwise: Target): void {
    const targets = [...cases.map(({ target }) => target), otherwise];
    const caseValues = cases.map(({ values }) => values);
    this.terminate('switch', [value], targets, 0, 0, caseValues);
  }

  return(results: Value[]): void {
    this.terminate('return', results);
  }

  trap(message: string): void {
    this.terminate('trap', NO_VALUES, [], 0, 0, message);
  }

  terminate(op: OpName, args: Value[], targets: Target[] = [], imm = 0, imm2 = 0, data: Data = undefined): void {
    const source = this.block;
    source.exit = this.fn.newValue(op, 'void', args, imm, imm2, data);
    source.exit.place = this.place;
    source.edges = mapList(
      targets,
      (target): Edge =>
        'args' in target ? { source, target: target.block, args: target.args.slice() } : { source, target, args: [] },
    );
  }

  finish(): IrFunction {
    threadConstantJumps(this.fn, this.variables);
    promoteVariables(this.fn, this.variables);
    return this.fn;
  }

  /** A handler sees variables as they were when the guarded block began, so a throw after a `set` needs a new block. */
  private guard(): void {
    const { handler } = this;
    if (handler === this.blockHandler && (handler === undefined || !this.blockSetsVariables)) return;
    const next = this.newBlock();
    if (handler === undefined) {
      this.jump(next);
    } else {
      const caught = this.fn.newValue('caught', handler.params[0].type, NO_VALUES);
      const catchesAnything = (caught.type as RefType).heap === 'extern';
      this.terminate('try', NO_VALUES, [next, { block: handler, args: [caught] }], Number(catchesAnything));
    }
    this.switchTo(next);
    this.blockHandler = handler;
  }
}
