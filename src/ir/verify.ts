// Checks what passes rely on: the order of blocks, the shape of each terminator, that definitions dominate uses, and
// the types of operands, results and edge arguments. All references count as one type here, and calls are not checked
// against their callees.

import { type DominatorTree, findDominators } from './analysis/dominators.ts';
import { type Block, type IrFunction, isFloating, type ResultType, switchCases, type Value } from './function.ts';
import { printFunction } from './text/print.ts';

/** A fault in the compiler, never in its input. */
export class VerifyError extends Error {
  override readonly name = 'VerifyError';
}

function kindOf(type: ResultType): string {
  return typeof type === 'string' ? type : 'ref';
}

function kindsOf(values: readonly Value[]): string {
  return values.map(({ type }) => kindOf(type)).join(', ');
}

function expectedEdgeCount(exit: Value): number {
  switch (exit.op) {
    case 'jump':
      return 1;
    case 'branch':
    case 'try':
      return 2;
    case 'switch':
      return switchCases(exit).length + 1;
    default:
      return 0;
  }
}

class Verifier {
  private readonly fn: IrFunction;
  private readonly defined = new Set<Value>();
  private block: Block;

  constructor(fn: IrFunction) {
    this.fn = fn;
    this.block = fn.blocks[0];
  }

  run(): void {
    const { fn } = this;
    for (const [position, block] of fn.blocks.entries()) {
      this.block = block;
      this.checkShape(position);
    }
    const dominators = findDominators(fn.blocks);
    for (const block of fn.blocks) {
      this.block = block;
      this.checkValues(dominators);
    }
  }

  private check(holds: boolean, fault: string): void {
    if (!holds) throw new VerifyError(`in b${this.block.id}: ${fault}\n${printFunction(this.fn)}`);
  }

  private checkShape(position: number): void {
    const { block, fn } = this;
    this.check(block.id === position, 'its id is not its position');
    const isEntered = block.incoming.some(({ source }) => source.id < position);
    this.check(position === 0 ? block.incoming.length === 0 : isEntered, 'the blocks are out of order');
    this.check(block.exit.row.role === 'terminator', `it ends with ${block.exit.op}`);
    this.check(block.edges.length === expectedEdgeCount(block.exit), `${block.exit.op} has the wrong number of edges`);
    for (const edge of block.edges) {
      this.check(edge.source === block && fn.blocks[edge.target.id] === edge.target, 'an edge is not in the graph');
      const [given, wanted] = [kindsOf(edge.args), kindsOf(edge.target.params)];
      this.check(given === wanted, `b${edge.target.id} takes (${wanted}) but is given (${given})`);
    }
    if (block.exit.op === 'try')
      this.check(block.edges[0].target.incoming.length === 1, 'a guarded block has two ways in');
  }

  private checkValues(dominators: DominatorTree): void {
    const { block } = this;
    const checkOperand = (operand: Value): void => {
      this.check(operand.replacement === undefined, `a replaced ${operand.op} is still used`);
      this.check(!['variable', 'lanes', 'caught'].includes(operand.op), `${operand.op} is used out of its place`);
      if (isFloating(operand)) return;
      const available = this.defined.has(operand) && dominators.dominates((operand.block as Block).id, block.id);
      this.check(available, `the definition of an operand (${operand.op}) does not dominate its use`);
    };

    for (const [position, param] of block.params.entries()) {
      this.check(param.op === 'param' && param.imm === position && param.block === block, 'a parameter is misplaced');
      this.defined.add(param);
    }
    for (const value of block.body) {
      this.check(value.row.role === 'instruction' && value.block === block, `${value.op} is misplaced`);
      value.args.forEach(checkOperand);
      this.checkTypes(value);
      this.defined.add(value);
    }
    block.exit.args.forEach(checkOperand);
    this.checkTypes(block.exit);
    for (const [index, { args }] of block.edges.entries()) {
      const isHandler = block.exit.op === 'try' && index === 1;
      args.filter(({ op }) => !(isHandler && op === 'caught')).forEach(checkOperand);
    }
  }

  private checkTypes(value: Value): void {
    const { op, args, row } = value;
    let operands = row.operands?.map(kindOf);
    if (op === 'select') operands = ['i32', kindOf(value.type), kindOf(value.type)];
    if (op === 'project') operands = ['tuple'];
    if (op === 'return') operands = this.fn.signature.results.map(kindOf);
    if (operands !== undefined) {
      this.check(kindsOf(args) === operands.join(', '), `${op} takes (${operands.join(', ')}), not (${kindsOf(args)})`);
    }
    if (row.result !== undefined)
      this.check(kindOf(value.type) === kindOf(row.result), `${op} has the wrong result type`);
  }
}

export function verifyFunction(fn: IrFunction): void {
  new Verifier(fn).run();
}
