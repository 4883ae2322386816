// Validates blocks, branches, calls and exception handling.

import { FUNCREF, type RefType, type Signature, type ValueType } from '../../../ir/types.ts';
import type { InstructionName } from '../../../wasm-binary/instructions/index.ts';
import type { CatchClause } from '../decode/cursor.ts';
import type { Context } from './context.ts';
import type { Locals } from './locals.ts';
import { type Frame, type FrameKind, listTypes, type TypeStack } from './stack.ts';

export class ControlValidator {
  private readonly context: Context;
  private readonly stack: TypeStack;
  private readonly locals: Locals;

  constructor(context: Context, stack: TypeStack, locals: Locals) {
    this.context = context;
    this.stack = stack;
    this.locals = locals;
  }

  /** Returns false if the instruction is of another family. The cases are in order of frequency. */
  step(name: InstructionName): boolean {
    const { context, stack } = this;
    const { index } = context.cursor;
    switch (name) {
      case 'end':
        this.end();
        break;
      case 'block':
      case 'loop':
      case 'if':
      case 'try':
        this.open(name);
        break;
      case 'br_if': {
        const types = stack.labelTypes(index);
        stack.pop('i32');
        stack.popAll(types);
        stack.pushAll(types);
        break;
      }
      case 'call':
        this.call(context.function(index));
        break;
      case 'br':
        this.leaveWith(stack.labelTypes(index));
        break;
      case 'else': {
        const { signature } = this.closePart(name, 'if');
        this.enter('else', signature, signature.params);
        break;
      }
      case 'return':
        this.leaveWith(stack.frames[0].signature.results);
        break;
      case 'br_table':
        this.branchTable();
        break;
      case 'unreachable':
        stack.markUnreachable();
        break;
      case 'nop':
        break;
      case 'call_indirect':
        this.call(this.popIndirectCallee());
        break;
      case 'call_ref':
        this.call(this.popCalleeReference());
        break;
      case 'return_call':
        this.tailCall(context.function(index));
        break;
      case 'return_call_indirect':
        this.tailCall(this.popIndirectCallee());
        break;
      case 'return_call_ref':
        this.tailCall(this.popCalleeReference());
        break;
      case 'br_on_null': {
        const types = stack.labelTypes(index);
        const reference = stack.popReference();
        stack.popAll(types);
        stack.pushAll(types);
        stack.pushNonNull(reference);
        break;
      }
      case 'br_on_non_null':
        stack.pushNonNull(stack.popReference());
        this.branchWithReference();
        break;
      case 'br_on_cast':
      case 'br_on_cast_fail':
        this.branchOnCast(name === 'br_on_cast');
        break;
      default:
        return this.stepException(name);
    }
    return true;
  }

  private stepException(name: InstructionName): boolean {
    const { context, stack } = this;
    const { index, catches } = context.cursor;
    switch (name) {
      case 'throw':
        this.leaveWith(context.tag(index).params);
        break;
      case 'throw_ref':
        this.leaveWith([{ nullable: true, heap: 'exn' }]);
        break;
      case 'try_table':
        for (const clause of catches) this.checkCatchClause(clause);
        this.open('block');
        break;
      case 'catch':
        this.enter(name, this.closePart(name, 'try', 'catch').signature, context.tag(index).params);
        break;
      case 'catch_all':
        this.enter(name, this.closePart(name, 'try', 'catch').signature, []);
        break;
      case 'delegate':
        stack.pushAll(this.closePart(name, 'try').signature.results);
        stack.label(index);
        break;
      case 'rethrow': {
        const { kind } = stack.label(index);
        if (kind !== 'catch' && kind !== 'catch_all') context.fail(`invalid rethrow label ${index}: not a catch block`);
        stack.markUnreachable();
        break;
      }
      default:
        return false;
    }
    return true;
  }

  private open(kind: FrameKind): void {
    const { blockType } = this.context.cursor;
    const signature = typeof blockType === 'number' ? this.context.funcType(blockType) : blockType;
    if (signature.results.length === 1) this.context.checkType(signature.results[0]);
    if (kind === 'if') this.stack.pop('i32');
    this.stack.popAll(signature.params);
    this.enter(kind, signature, signature.params);
  }

  private enter(kind: FrameKind, signature: Signature, operands: readonly ValueType[]): void {
    this.stack.enter(kind, signature, operands, this.locals.setCount);
  }

  private close(): Frame {
    const frame = this.stack.leave();
    this.locals.forget(frame.localsSet);
    return frame;
  }

  /** Closes the part of a block that the instruction `name` follows. */
  private closePart(name: string, ...allowed: FrameKind[]): Frame {
    if (!allowed.includes(this.stack.frame.kind)) this.context.malformed(`END opcode expected, but found ${name}`);
    return this.close();
  }

  private end(): void {
    const { kind, signature } = this.close();
    if (kind === 'if' && (signature.params.length !== 0 || signature.results.length !== 0)) {
      // The missing `else` must pass the parameters on as results.
      this.enter('else', signature, signature.params);
      this.close();
    }
    this.stack.pushAll(signature.results);
  }

  private leaveWith(types: readonly ValueType[]): void {
    this.stack.popAll(types);
    this.stack.markUnreachable();
  }

  private branchTable(): void {
    const { context, stack } = this;
    const defaultTypes = stack.labelTypes(context.cursor.index);
    stack.pop('i32');
    let checked = defaultTypes;
    for (const label of context.cursor.labels) {
      const types = stack.labelTypes(label);
      if (types === checked) continue;
      if (types.length !== defaultTypes.length) {
        context.fail(`type mismatch: br_table has labels of ${listTypes(types)} and of ${listTypes(defaultTypes)}`);
      }
      stack.expect(types);
      checked = types;
    }
    this.leaveWith(defaultTypes);
  }

  /** A conditional branch that takes the reference on top of the stack along, or else drops it. */
  private branchWithReference(): void {
    const { context, stack } = this;
    const types = stack.labelTypes(context.cursor.index);
    if (types.length === 0) context.fail('type mismatch: the label must take a reference, but takes []');
    stack.popAll(types);
    stack.pushAll(types);
    stack.popAny();
  }

  private branchOnCast(onSuccess: boolean): void {
    const { context, stack } = this;
    const { castFrom, castTo } = context.cursor;
    context.checkType(castFrom);
    context.checkType(castTo);
    context.checkSubtype(castTo, castFrom);
    const rest: RefType = { nullable: castFrom.nullable && !castTo.nullable, heap: castFrom.heap };
    stack.pop(castFrom);
    stack.push(onSuccess ? castTo : rest);
    this.branchWithReference();
    stack.push(onSuccess ? rest : castTo);
  }

  private popIndirectCallee(): Signature {
    const { context } = this;
    const table = context.table(context.cursor.secondIndex);
    const signature = context.funcType(context.cursor.index);
    context.checkSubtype(table.element, FUNCREF);
    this.stack.pop(table.address);
    return signature;
  }

  private popCalleeReference(): Signature {
    const { index } = this.context.cursor;
    const signature = this.context.funcType(index);
    this.stack.pop({ nullable: true, heap: index });
    return signature;
  }

  private call({ params, results }: Signature): void {
    this.stack.popAll(params);
    this.stack.pushAll(results);
  }

  private tailCall({ params, results }: Signature): void {
    this.checkPassing('the callee returns', results, this.stack.frames[0].signature.results);
    this.leaveWith(params);
  }

  private checkCatchClause({ kind, tag, label }: CatchClause): void {
    const caught = tag === undefined ? [] : [...this.context.tag(tag).params];
    if (kind === 'catch_ref' || kind === 'catch_all_ref') caught.push({ nullable: false, heap: 'exn' });
    this.checkPassing(`${kind} gives`, caught, this.stack.labelTypes(label));
  }

  private checkPassing(source: string, actual: readonly ValueType[], expected: readonly ValueType[]): void {
    if (this.context.subtyping.areSubtypes(actual, expected)) return;
    this.context.fail(`type mismatch: ${source} ${listTypes(actual)} where ${listTypes(expected)} is required`);
  }
}
