// Writes values as expressions. An i32 must end up as an int32, but most operators do not need that of their operands,
// so each op says what form its plainest expression has and each user asks for no more than it needs.

import type { Node } from 'estree';
import { ALLOCATES } from '../../../ir/effects.ts';
import { isFloating, NO_PLACE, numberOf, type Value } from '../../../ir/function.ts';
import { zeroTestOf } from '../../../passes/simplify/comparison-rules.ts';
import { isBoolean, isNonNegative } from '../../../passes/simplify/known-bits.ts';
import type { ExpressionTrees } from '../../shared/expression-trees.ts';
import type { Variables } from '../../shared/variables.ts';
import * as js from '../estree.ts';
import { located } from '../print.ts';
import type { Scope } from '../scope.ts';
import { localName } from './local-names.ts';

/**
 * - `exact`: the value itself.
 * - `wide`: an integer, equal to the value modulo 2^32, and small enough to be added to others exactly.
 * - `rough`: something that `| 0` turns into the value.
 * - `boolean`: `true` for 1 and `false` for 0.
 */
export type Form = 'exact' | 'wide' | 'rough' | 'boolean';

export interface OpWriter {
  readonly form: (value: Value) => Form;
  readonly write: (writer: ExpressionWriter, value: Value) => js.Expression;
  /** For a comparison that has an operator for its opposite. */
  readonly writeNegated?: (writer: ExpressionWriter, value: Value) => js.Expression;
  /** For an op that ends by rounding a double to an f32: that double. */
  readonly writeUnrounded?: (writer: ExpressionWriter, value: Value) => js.Expression;
}

export interface EmitOptions {
  readonly exactNan: boolean;
  readonly jit: boolean;
  readonly mappings: boolean;
  /** The name of a piece that was split off the function. */
  readonly partName: (part: number) => string;
}

export class ExpressionWriter {
  readonly scope: Scope;
  readonly options: EmitOptions;
  private readonly trees: ExpressionTrees;
  private readonly variables: Variables;
  private readonly opWriters: readonly (OpWriter | undefined)[];
  private temporaryVariable: number | undefined = undefined;

  constructor(
    scope: Scope,
    options: EmitOptions,
    trees: ExpressionTrees,
    variables: Variables,
    opWriters: readonly (OpWriter | undefined)[],
  ) {
    this.scope = scope;
    this.options = options;
    this.trees = trees;
    this.variables = variables;
    this.opWriters = opWriters;
  }

  /** An instruction's own expression, for when its result is not wanted. */
  effectOf(value: Value): js.Expression {
    return this.writerOf(value).write(this, value);
  }

  /** An instruction's own expression, for assigning to its variable. */
  definitionOf(value: Value): js.Expression {
    const writer = this.writerOf(value);
    const expression = writer.write(this, value);
    const form = writer.form(value);
    if (form === 'boolean') return this.numberOfBoolean(expression);
    return form === 'exact' ? expression : js.binary('|', expression, js.ZERO);
  }

  isInlined(value: Value): boolean {
    return this.trees.inlined[value.id] === 1;
  }

  exact(value: Value): js.Expression {
    return this.isInlined(value) || isFloating(value) ? this.definitionOf(value) : this.variable(value);
  }

  /** For an operator that converts its operand to an int32 anyway. */
  bits(value: Value): js.Expression {
    const isSlowOperand = !this.options.jit && this.formOf(value) === 'boolean';
    return this.isInlined(value) && !isSlowOperand ? this.effectOf(value) : this.exact(value);
  }

  addend(value: Value): js.Expression {
    return this.formOf(value) === 'wide' ? this.effectOf(value) : this.exact(value);
  }

  /** For a user that rounds an f32 anyway. */
  unrounded(value: Value): js.Expression {
    const write = this.isInlined(value) ? this.writerOf(value).writeUnrounded : undefined;
    return write === undefined ? this.exact(value) : write(this, value);
  }

  unsigned(value: Value): js.Expression {
    const constant = numberOf(value);
    if (constant !== undefined) return js.number(constant >>> 0);
    if (isNonNegative(value)) return this.exact(value);
    if (value.op === 'i32.shr_u' && this.isInlined(value)) return this.effectOf(value);
    return js.binary('>>>', this.bits(value), js.ZERO);
  }

  /** Something that is truthy unless the value is zero, or the reverse. */
  condition(value: Value, negated = false): js.Expression {
    if (!this.isInlined(value)) return negateIf(negated, this.exact(value));
    const test = zeroTestOf(value);
    if (test && isBoolean(test.tested)) return this.condition(test.tested, negated !== test.negated);
    const writer = this.writerOf(value);
    if (negated && writer.writeNegated) return writer.writeNegated(this, value);
    if (writer.form(value) === 'boolean') return negateIf(negated, writer.write(this, value));
    const [first, second, third] = value.args;
    if (this.shortCircuits(value)) {
      const operator = (value.op === 'i32.and') === negated ? '||' : '&&';
      return js.logical(operator, this.condition(first, negated), this.condition(second, negated));
    }
    if (value.op !== 'select') return negateIf(negated, this.exact(value));
    return js.conditional(this.condition(first), this.condition(second, negated), this.condition(third, negated));
  }

  /** Marks the node at which an engine reports an error of `value`. */
  at<Marked extends Node>(value: Value, node: Marked): Marked {
    return this.options.mappings && value.place !== NO_PLACE ? located(node, value.place) : node;
  }

  variable(value: Value): js.Expression {
    return localName(this.variables.variableOf(value));
  }

  /** A variable for an expression that reads it before any other could have written it. */
  temporary(): js.Expression {
    this.temporaryVariable ??= this.variables.reserve();
    return localName(this.temporaryVariable);
  }

  /** A JIT makes no branch of `| 0`, but an interpreter takes its slow path for a boolean operand. */
  private numberOfBoolean(test: js.Expression): js.Expression {
    return this.options.jit ? js.binary('|', test, js.ZERO) : js.conditional(test, js.number(1), js.ZERO);
  }

  private formOf(value: Value): Form {
    return this.isInlined(value) ? this.writerOf(value).form(value) : 'exact';
  }

  private shortCircuits({ op, args }: Value): boolean {
    if (op !== 'i32.or' && !(op === 'i32.and' && args.every(isBoolean))) return false;
    return args.some((operand) => this.isInlined(operand) && isBoolean(operand)) && this.maySkip(args[1]);
  }

  private maySkip(value: Value): boolean {
    if (!this.isInlined(value)) return true;
    return (value.effects & ~ALLOCATES) === 0 && value.args.every((operand) => this.maySkip(operand));
  }

  private writerOf(value: Value): OpWriter {
    const writer = this.opWriters[value.row.id];
    if (writer === undefined) throw new Error(`${value.op} should have been lowered`);
    return writer;
  }
}

function negateIf(negated: boolean, expression: js.Expression): js.Expression {
  return negated ? js.unary('!', expression) : expression;
}

export function writes(form: Form, write: OpWriter['write']): OpWriter {
  return { form: () => form, write };
}
