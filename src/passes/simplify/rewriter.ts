import { type DominatorTree, findDominators } from '../../ir/analysis/dominators.ts';
import { findLoops, type Loops } from '../../ir/analysis/loops.ts';
import { orderBlocks } from '../../ir/analysis/order.ts';
import { ALLOCATES, THROWS, WRITES_ANY } from '../../ir/effects.ts';
import { Emitter } from '../../ir/emitter.ts';
import {
  type Block,
  edgeFor,
  type IrFunction,
  NO_VALUES,
  numberOf,
  resolveAll,
  type Value,
} from '../../ir/function.ts';
import { indexByOp } from '../../ir/ops/index.ts';
import type { Constant } from '../../ir/ops/op.ts';
import { removeReplacedParams } from '../../ir/ssa/trivial-params.ts';
import type { NumberType } from '../../ir/types.ts';
import { ARITHMETIC_RULES } from './arithmetic-rules.ts';
import { COMPARISON_RULES, zeroTestOf } from './comparison-rules.ts';
import { computePossibleBits } from './known-bits.ts';
import { StateClock } from './state-clock.ts';
import { ValueTable } from './value-table.ts';

const RULES = indexByOp(ARITHMETIC_RULES, COMPARISON_RULES);

/**
 * Rebuilds a function in one walk of its dominator tree. When optimising, each instruction is folded, simplified by
 * rule and looked up among earlier values as it is appended, and so is each one that a rule makes. A lowering is a
 * subclass that expands instructions in `append`, and gets all that for its expansions at no further cost.
 */
export class Rewriter extends Emitter {
  protected block: Block;
  protected readonly loops: Loops;
  protected readonly dominators: DominatorTree;
  protected readonly optimise: boolean;
  private readonly clock: StateClock;
  private readonly table: ValueTable;
  private edgesChanged = false;
  private paramsReplaced = false;

  constructor(fn: IrFunction, optimise: boolean) {
    super(fn);
    const dominators = findDominators(fn.blocks);
    this.block = fn.blocks[0];
    this.optimise = optimise;
    this.dominators = dominators;
    this.loops = findLoops(fn.blocks, dominators);
    this.clock = new StateClock(fn, this.loops);
    this.table = new ValueTable(fn.valueCount, dominators, this.clock);
  }

  run(): void {
    this.fn.hasUnfoldedConstants = false;
    for (const id of this.dominators.preorder) this.rewriteBlock(this.fn.blocks[id]);
    if (this.edgesChanged) orderBlocks(this.fn);
    if (this.paramsReplaced) removeReplacedParams(this.fn);
  }

  append(value: Value): Value {
    return this.keep(value);
  }

  /** Appends an instruction that needs no lowering. */
  keep(value: Value): Value {
    value.block = this.block;
    const result = this.optimise ? this.simplify(value) : value;
    if (result === value) this.block.body.push(value);
    return result;
  }

  /** Called once the operands of the block's terminator and edges are final. */
  protected finishBlock(block: Block): void {
    const { exit } = block;
    if (!this.optimise || (exit.op !== 'branch' && exit.op !== 'switch')) return;
    for (let test = zeroTestOf(exit.args[0]); test && exit.op === 'branch'; test = zeroTestOf(exit.args[0])) {
      exit.args[0] = test.tested;
      if (test.negated) block.edges.reverse();
    }
    const decided = numberOf(exit.args[0]);
    if (decided === undefined) return;
    block.edges = [edgeFor(block, decided)];
    block.exit = this.fn.newValue('jump', 'void', NO_VALUES);
    this.edgesChanged = true;
  }

  private rewriteBlock(block: Block): void {
    const { body } = block;
    this.block = block;
    block.body = [];
    this.clock.enter(block);
    if (this.optimise && block.id > 0 && block.params.length > 0) this.simplifyParams(block);
    for (let i = 0; i < body.length; i++) {
      const value = body[i];
      resolveAll(value.args);
      this.place = value.place;
      const result = this.append(value);
      if (result !== value) value.replacement = result;
    }
    resolveAll(block.exit.args);
    for (const edge of block.edges) resolveAll(edge.args);
    this.place = block.exit.place;
    this.finishBlock(block);
  }

  /** Where all of a block's arguments are final, a parameter is their one value, or has no bits that they lack. */
  private simplifyParams({ id, params, incoming }: Block): void {
    if (incoming[incoming.length - 1].source.id >= id) return;
    for (const param of params) {
      const first = incoming[0].args[param.imm];
      let isSole = first.op !== 'caught';
      let bits = 0;
      for (let i = 0; i < incoming.length; i++) {
        const argument = incoming[i].args[param.imm];
        bits |= argument.possibleBits;
        isSole &&= argument === first;
      }
      param.possibleBits &= bits;
      if (isSole) param.replacement = first;
      this.paramsReplaced ||= isSole;
    }
  }

  private simplify(value: Value): Value {
    const { row, args } = value;
    if (row.fold !== undefined && areConstants(args)) {
      const fold = row.fold as (...operands: Constant[]) => Constant | undefined;
      const folded = fold(...args.map(({ data }) => data as Constant));
      if (folded !== undefined) return this.fn.constant(value.type as NumberType, folded);
    } else {
      if (row.commutative && args[0].op === 'const') args.reverse();
      const simpler = RULES[row.id]?.(this, args[0], args[args.length > 1 ? 1 : 0], value);
      if (simpler !== undefined) return simpler;
    }
    if (value.type === 'i32') {
      value.possibleBits &= computePossibleBits(value);
      if (value.possibleBits === 0 && value.effects === 0) return this.i32(0);
    }
    if (value.effects & WRITES_ANY) this.noteWrite(value);
    return value.effects & (WRITES_ANY | THROWS | ALLOCATES) ? value : this.table.findOrAdd(value);
  }

  /** A read of what has just been written gives the value that was written. */
  private noteWrite(write: Value): void {
    this.clock.noteWrites(write);
    const { op, args, imm, imm2, data } = write;
    const isWholeStore = op === 'view.set' && (data === 'Int32' || data === 'Float32' || data === 'Float64');
    if (!isWholeStore && op !== 'global.set') return;
    const written = args[args.length - 1];
    const read = this.fn.newValue(
      isWholeStore ? 'view.get' : 'global.get',
      written.type,
      args.slice(0, -1),
      imm,
      imm2,
      data,
    );
    read.block = this.block;
    this.table.addKnownRead(read, written);
  }
}

function areConstants(operands: readonly Value[]): boolean {
  for (let i = 0; i < operands.length; i++) if (operands[i].op !== 'const') return false;
  return true;
}
