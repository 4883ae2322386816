// Lifts one method: its control flow and handlers, and the instructions that need no more than a line.

import { ACCESS_STATIC } from '../../../../runtime/dex/descriptors.ts';
import type { Variable } from '../../../ir/builder.ts';
import { ANYTHING, PURE, THROWS } from '../../../ir/effects.ts';
import type { Block, IrFunction, Value } from '../../../ir/function.ts';
import { EXTERNREF } from '../../../ir/types.ts';
import type { LinkedCode } from '../link/linker.ts';
import type { Allocation, CallTarget, FieldTarget } from '../link/resolve.ts';
import { argumentTypes, type Catch, type Instruction, type Method, widthOf } from '../model.ts';
import { canThrow, fallsThrough } from '../opcodes.ts';
import { firstParameterRegister, type RegisterType, readingsOf } from '../verify.ts';
import { type Comparison, liftArithmetic, liftComparison, liftConstant, test } from './arithmetic.ts';
import { callHost, liftCall } from './calls.ts';
import { TracedFrame } from './frames.ts';
import {
  accessElement,
  accessField,
  allocate,
  checkCast,
  fillArray,
  filledArray,
  isInstance,
  newArray,
} from './heap.ts';
import { dropNeedlessNullChecks } from './null-checks.ts';
import { MethodState, type ModuleIndex } from './state.ts';

class CodeLifter {
  private readonly state: MethodState;
  private readonly method: Method;
  private readonly code: LinkedCode;
  private readonly blocks = new Map<number, Block>();
  private readonly handlers = new Map<readonly Catch[], Block>();
  private readonly exception: Variable;
  private readonly frame: TracedFrame | undefined;
  /** What the instruction before left for `move-result`. */
  private result: Value | undefined;
  /** The last `cmp`, so that a branch which follows it can test its operands. */
  private comparison: { index: number; register: number; test: Comparison } | undefined;

  constructor(state: MethodState, method: Method, code: LinkedCode) {
    this.state = state;
    this.method = method;
    this.code = code;
    this.exception = state.out.newVariable(EXTERNREF);
    this.frame =
      state.index.keepsFrames && code.offset !== undefined ? new TracedFrame(state, method, code) : undefined;
  }

  /** `base` is added to offsets in the method's file, to keep them apart from those of other files. */
  run(base: number): void {
    const { state, code } = this;
    const { out } = state;
    this.receiveParameters();
    let isOpen = true;
    for (const [index, instruction] of code.instructions.entries()) {
      const type = code.types[index];
      if (type === undefined) continue;
      if (code.isTarget[index]) {
        if (isOpen) out.jump(this.blockAt(index));
        out.switchTo(this.blockAt(index));
        state.initialised.clear();
        this.comparison = undefined;
        this.frame?.forgetLine();
      }
      if (code.offset !== undefined) out.place = base + code.offset + 2 * instruction.address;
      if (canThrow(instruction.opcode)) this.frame?.noteLineOf(index);
      const catches = canThrow(instruction.opcode) ? code.catches[index] : undefined;
      out.handler = catches && this.handlerFor(catches);
      this.lift(instruction, index, type);
      isOpen = fallsThrough(instruction.opcode);
    }
    out.handler = undefined;
    for (const [catches, block] of this.handlers) this.dispatchException(catches, block);
  }

  private receiveParameters(): void {
    const types = argumentTypes(this.method, Boolean(this.method.flags & ACCESS_STATIC));
    let register = firstParameterRegister(this.code, types);
    for (const [position, type] of types.entries()) {
      this.state.set(register, type, this.state.out.params[position]);
      register += widthOf(type);
    }
  }

  private blockAt(index: number): Block {
    const block = this.blocks.get(index) ?? this.state.out.newBlock();
    this.blocks.set(index, block);
    return block;
  }

  private handlerFor(catches: readonly Catch[]): Block {
    const block = this.handlers.get(catches) ?? this.state.out.newBlock([EXTERNREF]);
    this.handlers.set(catches, block);
    return block;
  }

  private dispatchException(catches: readonly Catch[], block: Block): void {
    const { state } = this;
    const { out } = state;
    out.switchTo(block);
    const exception = state.runtime('dexCaught', 'L', ANYTHING, block.params[0]);
    this.frame?.resume();
    out.set(this.exception, exception);
    for (const { type, target } of catches) {
      if (type === undefined) {
        out.jump(this.blockAt(target));
        return;
      }
      this.branch(out.emit('field.has', 'i32', [exception], 0, 0, type), target);
    }
    this.throw(exception);
  }

  private throw(exception: Value): void {
    this.state.runtime('dexThrow', 'V', THROWS, exception);
    this.state.out.terminate('unreachable', []);
  }

  private branch(condition: Value, target: number): void {
    const { out } = this.state;
    const next = out.newBlock();
    out.branch(condition, this.blockAt(target), next);
    out.switchTo(next);
  }

  private switch({ a, operands }: Instruction): void {
    const { out } = this.state;
    const arms = new Map<number, { values: number[]; target: Block }>();
    for (const { key, target } of operands.cases) {
      if (!arms.has(target)) arms.set(target, { values: [], target: this.blockAt(target) });
      arms.get(target)?.values.push(key);
    }
    const next = out.newBlock();
    out.switch(this.state.get(a, 'I'), [...arms.values()], next);
    out.switchTo(next);
  }

  private condition({ opcode, a, b }: Instruction, index: number, type: RegisterType): Value {
    const { state, comparison } = this;
    if (opcode.kind === 'if') return test(state, type, opcode.variant, state.get(a, type), state.get(b, type));
    if (comparison?.index === index - 1 && comparison.register === a) return comparison.test(opcode.variant);
    return test(state, type, opcode.variant, state.get(a, type), type === 'L' ? state.null() : state.out.i32(0));
  }

  private lift(instruction: Instruction, index: number, type: RegisterType): void {
    const { state } = this;
    const { out } = state;
    const { opcode, a, b, operands } = instruction;
    const target = this.code.targets[index];
    switch (opcode.kind) {
      case 'move':
        for (const reading of readingsOf(type)) state.set(a, reading, state.get(b, reading));
        break;
      case 'move-result':
        state.set(a, type, this.result as Value);
        break;
      case 'move-exception':
        state.set(a, 'L', out.get(this.exception));
        break;
      case 'return':
        this.frame?.leave();
        out.return(opcode.type === 'V' ? [] : [state.get(a, this.method.result)]);
        break;
      case 'const':
      case 'const-wide':
        liftConstant(state, instruction);
        break;
      case 'const-string':
        state.set(a, 'L', state.javaString(operands.string));
        break;
      case 'const-class':
        state.set(a, 'L', state.runtime('dexMirror', 'L', PURE, state.staticsOf(operands.type)));
        break;
      case 'const-method-handle':
      case 'const-method-type':
        state.set(a, 'L', liftCall(state, instruction, target as CallTarget) as Value);
        break;
      case 'monitor':
        state.runtime('dexMonitor', 'V', ANYTHING, state.get(a, 'L'), out.i32(Number(opcode.variant === 'enter')));
        break;
      case 'check-cast':
        checkCast(state, state.get(a, 'L'), operands.type);
        break;
      case 'instance-of':
        state.set(a, 'I', isInstance(state, state.get(b, 'L'), operands.type));
        break;
      case 'array-length':
        state.set(a, 'I', state.readField(state.get(b, 'L'), 'length', 'i32'));
        break;
      case 'new-instance':
        state.set(a, 'L', allocate(state, target as Allocation));
        break;
      case 'new-array':
        state.set(a, 'L', newArray(state, operands.type, state.get(b, 'I')));
        break;
      case 'filled-new-array':
        this.result = filledArray(state, instruction);
        break;
      case 'fill-array-data':
        fillArray(state, instruction);
        break;
      case 'throw':
        this.throw(state.get(a, 'L'));
        break;
      case 'goto':
        out.jump(this.blockAt(instruction.target));
        break;
      case 'switch':
        this.switch(instruction);
        break;
      case 'if':
      case 'if-zero':
        this.branch(this.condition(instruction, index, type), instruction.target);
        break;
      case 'compare':
        this.comparison = { index, register: a, test: liftComparison(state, instruction) };
        break;
      case 'aget':
      case 'aput':
        accessElement(state, instruction, type);
        break;
      case 'iget':
      case 'iput':
      case 'sget':
      case 'sput':
        accessField(state, instruction, target as FieldTarget);
        break;
      case 'invoke':
      case 'invoke-custom':
      case 'invoke-polymorphic':
        this.result = liftCall(state, instruction, target as CallTarget);
        break;
      case 'unary':
      case 'convert':
      case 'binary':
      case 'binary-literal':
        liftArithmetic(state, instruction);
        break;
    }
  }
}

export function liftMethod(index: ModuleIndex, method: Method, base: number): IrFunction {
  const state = new MethodState(index, method);
  const { out } = state;
  const body = index.linker.bodyOf(method);
  const isStatic = Boolean(method.flags & ACCESS_STATIC);
  if (body.kind === 'code') {
    new CodeLifter(state, method, body).run(base);
  } else {
    const args = isStatic ? [state.null(), ...out.params] : out.params;
    const result = body.kind === 'host' ? callHost(state, body, method, args) : state.fail(body, method.result);
    out.return(method.result === 'V' ? [] : [result]);
  }
  const fn = out.finish();
  dropNeedlessNullChecks(fn, isStatic ? undefined : out.params[0]);
  return fn;
}
