// Writes straight-line code: a block's instructions, and the moves on an edge.

import { type Block, type IrFunction, isFloating, type Value } from '../../ir/function.ts';
import type { ByOp } from '../../ir/ops/index.ts';
import { isRefType, type RefType, type ValueType } from '../../ir/types.ts';
import { CodeWriter } from '../../wasm-binary/code-writer.ts';
import type { InstructionName } from '../../wasm-binary/instructions/index.ts';
import type { ExpressionTrees } from '../shared/expression-trees.ts';
import type { Move, Variables } from '../shared/variables.ts';
import { isDefault } from './constants.ts';
import { EXNREF } from './exceptions.ts';
import { type Context, selectInstruction, writeRefinement } from './instructions.ts';
import { Labels } from './labels.ts';
import { LegacyHandlers } from './legacy-handlers.ts';
import { Locals } from './locals.ts';
import type { ModuleScope } from './scope.ts';
import { findTees } from './tees.ts';

const OPPOSITE_TESTS = ['eq ne', 'lt_s ge_s', 'gt_s le_s', 'lt_u ge_u', 'gt_u le_u'].map((pair) => pair.split(' '));

const OPPOSITES: ByOp<InstructionName> = Object.fromEntries(
  ['i32', 'i64'].flatMap((type) =>
    OPPOSITE_TESTS.flatMap(([first, second]) => [
      [`${type}.${first}`, `${type}.${second}`],
      [`${type}.${second}`, `${type}.${first}`],
    ]),
  ),
);

/** The ops that are valid on a nullable first operand, and whose result does not depend on that for its type. */
const TAKES_NULLABLE = /^(struct\.[gs]et|array\.([gs]et|len|fill)|i31\.get_.|ref\.(is_null|test|cast)|exception\..*)$/;

export class ExpressionWriter implements Context {
  readonly out = new CodeWriter();
  readonly scope: ModuleScope;
  readonly locals: Locals;
  readonly labels = new Labels(this.out);
  readonly legacy: LegacyHandlers | undefined;
  private readonly fn: IrFunction;
  private readonly trees: ExpressionTrees;
  private readonly variables: Variables;
  /** By id, the values that are still to be computed where they are first used. */
  private readonly deferred: Uint8Array;
  private readonly everSet = new Set<number>();

  constructor(fn: IrFunction, scope: ModuleScope, trees: ExpressionTrees, variables: Variables) {
    this.fn = fn;
    this.scope = scope;
    this.trees = trees;
    this.variables = variables;
    this.locals = new Locals(fn, variables);
    this.legacy = fn.hasLegacyHandlers ? new LegacyHandlers(fn, variables, this.out, this.labels, scope) : undefined;
    this.deferred = findTees(fn, trees);
  }

  isInlined(value: Value): boolean {
    return this.trees.inlined[value.id] === 1;
  }

  code({ body }: Block): void {
    for (const [position, value] of body.entries()) {
      if (this.isInlined(value) || this.deferred[value.id] === 1 || value.op === 'project') continue;
      this.compute(value);
      if (value.type === 'tuple') this.keepResults(value, body, position + 1);
      else if (value.type !== 'void') this.keep(value);
    }
  }

  moves(moves: readonly Move[]): void {
    const thrown = moves.find((move) => this.legacy?.carriesException(move));
    for (const { to, from } of moves) {
      if (to === thrown?.to) continue;
      const local = this.locals.indexOf(to);
      if (typeof from === 'number') this.get(this.locals.indexOf(from), this.locals.types[local]);
      else if (isDefault(from) && this.stillHasDefault(local)) continue;
      else this.operand(from);
      this.set('local.set', local);
    }
    if (thrown !== undefined) this.legacy?.move(thrown);
  }

  /** Writes a value's operands, and then its instruction. */
  compute(value: Value): void {
    if (this.legacy === undefined) this.writeInstruction(value);
    else this.legacy.compute(value, () => this.writeInstruction(value));
  }

  private writeInstruction(value: Value): void {
    if (value.op === 'slots.get' || value.op === 'slots.set') {
      this.accessSlot(value);
      return;
    }
    const { operands, write } = selectInstruction(value, this);
    for (let position = 0; position < operands.length; position++) {
      const operand = operands[position];
      const isReference = typeof operand.type !== 'string';
      this.operand(operand, isReference && position === 0 && TAKES_NULLABLE.test(value.op));
    }
    write(this, value);
  }

  operand(value: Value, mayBeNullable = false): void {
    const { type } = value;
    const wanted = (mayBeNullable ? { ...(type as RefType), nullable: true } : type) as ValueType;
    if (value.op === 'caught') {
      this.get(this.caught(), wanted);
    } else if (value.op === 'unused') {
      this.compute(this.fn.defaultValue(wanted));
    } else if (isFloating(value) || this.isInlined(value) || value.op === 'ref.func') {
      this.compute(value);
    } else if (this.deferred[value.id] === 1) {
      this.deferred[value.id] = 0;
      this.compute(value);
      if (this.trees.uses[value.id] === 1) return;
      this.set('local.tee', this.localOf(value));
      this.refine(this.localOf(value), wanted);
    } else {
      this.get(this.localOf(value), wanted);
    }
  }

  /** Leaves a number that is zero or not, as `value` is; or the other way round. */
  condition(value: Value, negated: boolean): void {
    const opposite = negated && this.isInlined(value) ? OPPOSITES[value.op] : undefined;
    if (opposite === undefined || (value.op === 'i64.eq' && isDefault(value.args[1]))) {
      this.operand(value);
      if (negated) this.out.op('i32.eqz');
    } else {
      for (const operand of value.args) this.operand(operand);
      this.out.op(opposite);
    }
  }

  /** The local in which a handler finds its exception. */
  caught(): number {
    return this.locals.special('caught', EXNREF);
  }

  /** Each slot is a local, so the value that stands for them all is never used. */
  private accessSlot({ op, type, imm: slot, args: [slots, written] }: Value): void {
    const local = this.locals.special(`slot ${slot}`, (slots.data as ValueType[])[slot]);
    if (op === 'slots.get') {
      this.get(local, type as ValueType);
    } else {
      this.operand(written);
      this.set('local.set', local);
    }
  }

  private localOf(value: Value): number {
    return this.locals.indexOf(this.variables.variableOf(value));
  }

  private keep(value: Value | undefined): void {
    if (value === undefined || this.trees.uses[value.id] === 0) this.out.op('drop');
    else this.set('local.set', this.localOf(value));
  }

  /** A call's `project`s come straight after it. */
  private keepResults(call: Value, body: readonly Value[], next: number): void {
    const results: Value[] = [];
    for (const project of body.slice(next, next + this.trees.uses[call.id])) results[project.imm] = project;
    for (let position = this.scope.signatureOfCall(call).results.length - 1; position >= 0; position--) {
      this.keep(results[position]);
    }
  }

  private get(local: number, wanted: ValueType): void {
    this.out.op('local.get', local);
    this.refine(local, wanted);
  }

  private refine(local: number, wanted: ValueType): void {
    if (isRefType(wanted)) writeRefinement(this, this.locals.types[local] as RefType, wanted);
  }

  private set(name: 'local.set' | 'local.tee', local: number): void {
    this.everSet.add(local);
    this.out.op(name, local);
  }

  /** Outside loops, only code that is written earlier can run earlier. */
  private stillHasDefault(local: number): boolean {
    return !this.labels.isInLoop && local >= this.fn.signature.params.length && !this.everSet.has(local);
  }
}
