// The abstract machine of the specification's "Execution" chapter: a stack of values, and frames with their labels.

import { catchException, createException, throwException } from '../../../../runtime/exceptions.ts';
import { burnFuel } from '../../../../runtime/fuel.ts';
import { codeOf } from '../../../../runtime/functions.ts';
import type { ExceptionRecord, FunctionRecord } from '../../../../runtime/records.ts';
import { trap } from '../../../../runtime/traps.ts';
import { isSubtype } from '../../../../runtime/types.ts';
import type { Signature } from '../../../ir/types.ts';
import { overflowStack } from '../../../support/stack-overflow.ts';
import { functionSignature, signatureAt } from '../signatures.ts';
import { runArrayStep } from './arrays.ts';
import { nonNull, passesCast, runReferenceStep } from './references.ts';
import type { Block, Code, Step } from './steps.ts';
import { runAccess, runStorageStep } from './storage.ts';
import { type FunctionInstance, interpretedFunctions, type ModuleInstance } from './store.ts';
import {
  fromLanes,
  listFromLanes,
  listToLanes,
  popMany,
  receiveLanes,
  toLanes,
  unsigned,
  type Value,
} from './values.ts';

interface Label {
  readonly block: Block;
  /** The height of the value stack below the block. */
  readonly height: number;
  /** The exception that a legacy `try` is handling. */
  caught: ExceptionRecord | undefined;
}

interface Frame {
  readonly instance: ModuleInstance;
  readonly code: Code;
  /** Where the locals begin in the value stack. */
  readonly base: number;
  readonly labels: Label[];
  /** The index of the next step. */
  next: number;
}

/** A call whose arguments are on the stack. */
export interface Call {
  readonly callee: FunctionRecord;
  readonly signature: Signature;
}

type Operate = (...operands: Value[]) => Value;

/** Deeper than engines let native code go, so that whatever runs there runs here. */
const MAX_FRAMES = 50_000;
const MAX_VALUES = 4_000_000;

/** Serves one call from outside the interpreter. */
export class Machine {
  readonly stack: Value[];
  /** A tail call out of the interpreter that the last frame made, and left to the machine's owner. */
  pendingCall: Call | undefined;
  private readonly frames: Frame[] = [];

  constructor(args: Value[]) {
    this.stack = args;
  }

  /** Afterwards the stack holds the results, or the arguments of `pendingCall`. */
  invoke(callee: FunctionInstance): void {
    this.enterFunction(callee);
    this.run();
  }

  evaluate(instance: ModuleInstance, constantExpression: Code): Value {
    this.pushFrame(instance, constantExpression, 0);
    this.run();
    return this.stack.pop();
  }

  private run(): void {
    while (this.frames.length > 0) {
      try {
        this.runFrame(this.frames[this.frames.length - 1]);
      } catch (thrown) {
        if (!this.unwind(catchException(thrown))) throw thrown;
      }
    }
  }

  /** Runs until the frame calls or returns. */
  private runFrame(frame: Frame): void {
    const { stack } = this;
    const { instance, labels, base } = frame;
    const { steps } = frame.code;
    for (;;) {
      const step = steps[frame.next++];
      switch (step.kind) {
        case 'local.get':
          stack.push(stack[base + step.index]);
          break;
        case 'constant':
          stack.push(step.immediate);
          break;
        case 'binary': {
          const second = stack.pop();
          stack.push((step.meaning as Operate)(stack.pop(), second));
          break;
        }
        case 'local.set':
          stack[base + step.index] = stack.pop();
          break;
        case 'local.tee':
          stack[base + step.index] = this.top();
          break;
        case 'access':
          runAccess(step, instance, stack);
          break;
        case 'unary':
          stack.push((step.meaning as Operate)(stack.pop()));
          break;
        case 'br_if':
          if (stack.pop() !== 0) this.branch(frame, step.index);
          break;
        case 'block':
        case 'loop':
        case 'try':
        case 'try_table':
          this.pushLabel(frame, step.block as Block);
          break;
        case 'end':
        case 'delegate':
          labels.pop();
          break;
        case 'if':
          if (stack.pop() === 0) frame.next = (step.block as Block).alternative as number;
          this.pushLabel(frame, step.block as Block);
          break;
        case 'else':
        case 'catch':
        case 'catch_all':
          // The part before has run to its end.
          this.branch(frame, 0);
          break;
        case 'br':
          this.branch(frame, step.index);
          break;
        case 'br_table':
          this.branch(frame, (step.immediate as number[])[unsigned(stack.pop())] ?? step.index);
          break;
        case 'call':
        case 'call_indirect':
        case 'call_ref':
          this.call(this.popCallee(step, instance));
          return;
        case 'return':
          this.popFrame(frame, frame.code.block.signature.results.length);
          return;
        case 'return_call':
        case 'return_call_indirect':
        case 'return_call_ref':
          this.tailCall(frame, this.popCallee(step, instance));
          return;
        case 'global.get':
          stack.push(fromLanes(instance.module.globals[step.index].type, instance.globals[step.index].lanes));
          break;
        case 'global.set':
          Object.assign(
            instance.globals[step.index].lanes,
            toLanes(instance.module.globals[step.index].type, stack.pop()),
          );
          break;
        case 'drop':
          stack.pop();
          break;
        case 'select':
        case 'select_typed': {
          const [first, second, condition] = popMany(stack, 3);
          stack.push(condition !== 0 ? first : second);
          break;
        }
        case 'operator': {
          const operands = popMany(stack, step.instruction.signature?.params.length as number);
          stack.push((step.meaning as Operate)(...operands, step.immediate));
          break;
        }
        default:
          this.runRareStep(frame, step);
      }
    }
  }

  private runRareStep(frame: Frame, step: Step): void {
    const { stack } = this;
    const { instance, labels } = frame;
    switch (step.kind) {
      case 'nop':
      case 'atomic.fence':
        break;
      case 'unreachable':
        trap('unreachable');
        break;
      case 'br_on_null':
        if (this.top() !== null) break;
        stack.pop();
        this.branch(frame, step.index);
        break;
      case 'br_on_non_null':
        if (this.top() === null) stack.pop();
        else this.branch(frame, step.index);
        break;
      case 'br_on_cast':
        if (passesCast(step, instance, this.top())) this.branch(frame, step.index);
        break;
      case 'br_on_cast_fail':
        if (!passesCast(step, instance, this.top())) this.branch(frame, step.index);
        break;
      case 'throw': {
        const { params } = tagSignature(instance, step.index);
        throwException(createException(instance.tags[step.index], listToLanes(params, popMany(stack, params.length))));
        break;
      }
      case 'throw_ref':
        throwException(stack.pop() as ExceptionRecord | null);
        break;
      case 'rethrow':
        throwException(labels[labels.length - 1 - step.index].caught as ExceptionRecord);
        break;
      default:
        if (runStorageStep(step, instance, stack) || runReferenceStep(step, instance, stack)) break;
        runArrayStep(step, instance, stack);
    }
  }

  private top(): Value {
    return this.stack[this.stack.length - 1];
  }

  /** Removes the values from `height` up, except for the topmost `count`. */
  private keepTop(count: number, height: number): void {
    const excess = this.stack.length - count - height;
    if (excess > 0) this.stack.splice(height, excess);
  }

  private pushLabel({ labels }: Frame, block: Block): void {
    labels.push({ block, height: this.stack.length - block.signature.params.length, caught: undefined });
  }

  private branch(frame: Frame, depth: number): void {
    for (let inner = 0; inner < depth; inner++) frame.labels.pop();
    const { block, height } = frame.labels.pop() as Label;
    const { params, results } = block.signature;
    if (block.isLoop) burnFuel(frame.instance.tank);
    this.keepTop(block.isLoop ? params.length : results.length, height);
    frame.next = block.continuation;
  }

  private pushFrame(instance: ModuleInstance, code: Code, base: number): void {
    if (this.frames.length >= MAX_FRAMES || this.stack.length > MAX_VALUES) overflowStack();
    const frame: Frame = { instance, code, base, labels: [], next: 0 };
    this.frames.push(frame);
    this.pushLabel(frame, code.block);
  }

  private popFrame(frame: Frame, valuesKept: number): void {
    this.keepTop(valuesKept, frame.base);
    this.frames.pop();
  }

  private enterFunction(callee: FunctionInstance): void {
    burnFuel(callee.instance.tank);
    const body = callee.body();
    const base = this.stack.length - callee.signature.params.length;
    for (const value of body.locals) this.stack.push(value);
    this.pushFrame(callee.instance, body, base);
  }

  private popCallee({ kind, index, secondIndex }: Step, { module, functions, tables, types }: ModuleInstance): Call {
    if (kind === 'call' || kind === 'return_call') {
      return { callee: functions[index], signature: functionSignature(module, index) };
    }
    const signature = signatureAt(module, index);
    if (kind === 'call_ref' || kind === 'return_call_ref') {
      return { callee: nonNull(this.stack.pop(), 'function reference'), signature };
    }
    const position = unsigned(this.stack.pop());
    const { elements } = tables[secondIndex];
    if (position >= elements.length) trap('undefined element');
    const callee = (elements[position] as FunctionRecord | null) ?? trap(`uninitialized element ${position}`);
    if (!isSubtype(callee.type, types[index])) trap('indirect call type mismatch');
    return { callee, signature };
  }

  private call({ callee, signature: { params, results } }: Call): void {
    const interpreted = interpretedFunctions.get(callee);
    if (interpreted !== undefined) {
      this.enterFunction(interpreted);
      return;
    }
    const first = codeOf(callee)(...listToLanes(params, popMany(this.stack, params.length)));
    this.stack.push(...listFromLanes(results, receiveLanes(results, first)));
  }

  private tailCall(frame: Frame, call: Call): void {
    this.popFrame(frame, call.signature.params.length);
    if (this.frames.length === 0 && !interpretedFunctions.has(call.callee)) this.pendingCall = call;
    else this.call(call);
  }

  /** Leaves blocks and frames until one catches the exception. Returns false if none does. */
  private unwind(exception: ExceptionRecord): boolean {
    for (; this.frames.length > 0; this.frames.pop()) {
      const frame = this.frames[this.frames.length - 1];
      for (let label = frame.labels.pop(); label !== undefined; label = frame.labels.pop()) {
        if (label.caught === undefined && this.tryToCatch(frame, label, exception)) return true;
        frame.labels.length -= label.block.delegate ?? 0;
      }
    }
    return false;
  }

  /** The label has just been popped. */
  private tryToCatch(frame: Frame, label: Label, exception: ExceptionRecord): boolean {
    const { instance } = frame;
    const matches = ({ tag }: { tag: number | undefined }): boolean =>
      tag === undefined || instance.tags[tag] === exception.tag;
    const clause = label.block.catches.find(matches) ?? label.block.handlers.find(matches);
    if (clause === undefined) return false;
    this.keepTop(0, label.height);
    if (clause.tag !== undefined) {
      this.stack.push(...listFromLanes(tagSignature(instance, clause.tag).params, exception.lanes));
    }
    if ('label' in clause) {
      if (clause.kind === 'catch_ref' || clause.kind === 'catch_all_ref') this.stack.push(exception);
      this.branch(frame, clause.label);
    } else {
      frame.labels.push({ ...label, caught: exception });
      frame.next = clause.start;
    }
    return true;
  }
}

function tagSignature({ module }: ModuleInstance, tagIndex: number): Signature {
  return signatureAt(module, module.tags[tagIndex].typeIndex);
}
