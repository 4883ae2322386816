// Writes the legacy form of exception handling, for input that used it, since its host may have no other.
//
// That form has no value for an exception: code can only throw again what a `catch` around it has caught. So a block
// that takes an exception is written, with all that it dominates, as the `catch_all` of a `try` around the code that
// leads to it, and an edge into the block throws. Whatever else is thrown in there is delegated past that `try`.

import { THROWS } from '../../ir/effects.ts';
import type { Block, IrFunction, Value } from '../../ir/function.ts';
import type { ValueType } from '../../ir/types.ts';
import type { CodeWriter } from '../../wasm-binary/code-writer.ts';
import type { Label } from '../shared/statements.ts';
import type { Move, Variables } from '../shared/variables.ts';
import { payloadTypes } from './exceptions.ts';
import type { Labels } from './labels.ts';
import type { ModuleScope } from './scope.ts';

/** The function does not fit the legacy form. */
export class NeedsExceptionValues extends Error {}

export function isException({ type }: Pick<Value, 'type'>): boolean {
  return typeof type !== 'string' && (type.heap === 'exn' || type.heap === 'noexn');
}

/** The exception that a block takes from several edges, which makes it a `catch_all`. */
export function mergedException({ params, incoming }: Block): Value | undefined {
  return incoming.length > 1 ? params.find(isException) : undefined;
}

function examinesException({ op }: Value): boolean {
  return op === 'throw_ref' || op === 'exception.has_tag' || op === 'exception.payload';
}

/** Input that mixes the two forms may do more with an exception than pass it on, examine it and throw it. */
function usesExceptionValues({ id, params, body, exit, edges }: Block): boolean {
  const isValue = (value: Value): boolean => isException(value) && value.op !== 'param' && value.op !== 'caught';
  const misuses = (user: Value): boolean => user.args.some(examinesException(user) ? isValue : isException);
  if (params.filter(isException).length > (id === 0 ? 0 : 1)) return true;
  return (
    [...body, exit].some((value) => isValue(value) || misuses(value)) || edges.some(({ args }) => args.some(isValue))
  );
}

export class LegacyHandlers {
  private readonly out: CodeWriter;
  private readonly scope: ModuleScope;
  private readonly labels: Labels;
  private readonly variables: Variables;
  /** By variable, the exceptions that blocks take. */
  private readonly exceptions = new Map<number, Value>();
  /** By variable, the `try` whose body is being written, and the `catch_all` that holds the exception. */
  private readonly awaiting = new Map<number, Label>();
  private readonly holders = new Map<number, Label>();
  private lastGuard: Label | undefined;
  /** Whether the innermost `try` is the right one for what the code being written throws. */
  private isShielded = false;

  constructor(fn: IrFunction, variables: Variables, out: CodeWriter, labels: Labels, scope: ModuleScope) {
    if (fn.blocks.some(usesExceptionValues)) throw new NeedsExceptionValues();
    this.out = out;
    this.scope = scope;
    this.labels = labels;
    this.variables = variables;
    for (const param of fn.blocks.flatMap(({ params }) => params.filter(isException))) {
      this.exceptions.set(variables.variableOf(param), param);
    }
  }

  /** Starts the code that leads to the block that takes this exception. */
  openTry(exception: Value): void {
    this.awaiting.set(this.variables.variableOf(exception), this.labels.open('try'));
  }

  openCatch(exception: Value): void {
    const variable = this.variables.variableOf(exception);
    this.holders.set(variable, this.awaiting.get(variable) as Label);
    this.awaiting.delete(variable);
    this.out.op('catch_all');
  }

  /** Writes a guarded block. Gives whether its handler, which starts with `moves`, is still to be written and closed. */
  guard(writeCode: () => void, moves: readonly Move[]): boolean {
    this.lastGuard = this.labels.open('try');
    this.shielded(writeCode);
    const [first] = moves;
    const onward = moves.length === 1 && typeof first.from !== 'number' ? this.awaiting.get(first.to) : undefined;
    if (onward === undefined) this.out.op('catch_all');
    else this.labels.close(onward);
    return onward === undefined;
  }

  carriesException({ to }: Move): boolean {
    return this.exceptions.has(to);
  }

  /** Must be the last move of its edge, since it may throw. */
  move({ to, from }: Move): void {
    const holder = this.stillOpen(typeof from === 'number' ? this.holders.get(from) : this.lastGuard);
    if (mergedException(this.exceptions.get(to)?.block as Block) === undefined) {
      this.holders.set(to, holder);
      return;
    }
    const target = this.stillOpen(this.awaiting.get(to));
    this.labels.open('try');
    this.out.op('rethrow', this.labels.depthOf(holder));
    this.labels.close(target);
  }

  /** `writeUsually` is for an instruction that takes no exception. */
  compute(value: Value, writeUsually: () => void): void {
    const write = examinesException(value) ? (): void => this.examine(value) : writeUsually;
    if ((value.effects & THROWS) === 0 || this.isShielded || this.awaiting.size === 0) {
      write();
      return;
    }
    this.labels.open('try', undefined, this.blockTypeOf(value));
    this.shielded(write);
    this.labels.close(this.labels.outermost);
  }

  private examine(value: Value): void {
    const { out, labels } = this;
    const holder = this.stillOpen(this.holders.get(this.variables.variableOf(value.args[0])));
    if (value.op !== 'throw_ref') labels.open('try', undefined, this.blockTypeOf(value));
    out.op('rethrow', labels.depthOf(holder));
    if (value.op === 'throw_ref') return;
    out.op('catch', value.imm);
    if (value.op === 'exception.has_tag') {
      out.i32(1);
      out.op('br', 0);
      out.op('catch_all');
      out.i32(0);
    } else {
      for (let above = payloadTypes(this.scope, value.imm).length - 1; above > value.imm2; above--) out.op('drop');
      out.op('br', 0);
    }
    labels.close();
  }

  private blockTypeOf(value: Value): ValueType | number | undefined {
    if (value.type !== 'tuple') return value.type === 'void' ? undefined : value.type;
    return this.scope.typeOf({ params: [], results: this.scope.signatureOfCall(value).results });
  }

  private shielded(write: () => void): void {
    this.isShielded = true;
    write();
    this.isShielded = false;
  }

  /** Nesting does not follow dominance where a loop has several ways in, or where code is flattened. */
  private stillOpen(label: Label | undefined): Label {
    if (label === undefined || !this.labels.isOpen(label)) throw new NeedsExceptionValues();
    return label;
  }
}
