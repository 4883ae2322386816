// Gives each variable a local of its type.

import type { IrFunction, ResultType, Value } from '../../ir/function.ts';
import { FUNCREF, isRefType, type RefType, typeToString, type ValueType } from '../../ir/types.ts';
import { appendTo } from '../../support/lists.ts';
import type { ExpressionTrees } from '../shared/expression-trees.ts';
import { Variables } from '../shared/variables.ts';
import { isException } from './legacy-handlers.ts';

/** The IR knows the exact type of a `ref.func`, but a host may not have such types if the input had none. */
function heldType({ op, type }: Value): ResultType {
  return op === 'ref.func' ? FUNCREF : type;
}

export function allocateVariables(fn: IrFunction, trees: ExpressionTrees): Variables {
  const references = new Map<string, RefType>();
  return new Variables(fn, trees, (value) => {
    const type = heldType(value);
    if (typeof type === 'string') return type;
    // Each of these is a kind of its own, so that every edge that passes one on has a move.
    if (fn.hasLegacyHandlers && isException(value)) return { ...type };
    const key = typeToString(type);
    if (!references.has(key)) references.set(key, type);
    return references.get(key) as RefType;
  });
}

export class Locals {
  /** By index, parameters first. */
  readonly types: ValueType[];
  private readonly indices: number[] = [];
  private readonly named = new Map<string, number>();

  /** Locals of one type are declared together, which is shorter. */
  constructor({ signature, hasLegacyHandlers }: IrFunction, variables: Variables) {
    this.types = [...signature.params];
    const byType = new Map<ResultType, number[]>();
    for (let variable = 0; variable < variables.count; variable++) {
      const type = variables.kindOf(variable) as ResultType;
      if (type === 'tuple' || (hasLegacyHandlers && isException({ type }))) continue;
      if (variable < signature.params.length) this.indices[variable] = variable;
      else appendTo(byType, type, variable);
    }
    for (const [type, members] of byType) {
      for (const variable of members) this.indices[variable] = this.declare(type as ValueType);
    }
  }

  indexOf(variable: number): number {
    return this.indices[variable];
  }

  /** A local that holds no value of the IR, declared when it is first asked for. */
  special(name: string, type: ValueType): number {
    if (!this.named.has(name)) this.named.set(name, this.declare(type));
    return this.named.get(name) as number;
  }

  /** Validation forgets at the end of a block that a local was set, so each must have a default: null. */
  private declare(type: ValueType): number {
    return this.types.push(isRefType(type) ? { nullable: true, heap: type.heap } : type) - 1;
  }
}
