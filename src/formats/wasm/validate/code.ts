// Validates function bodies and constant expressions.

import { isRefType, type Signature, type ValueType } from '../../../ir/types.ts';
import { InputError } from '../../../support/errors.ts';
import {
  type FixedSignature,
  type GcName,
  type Instruction,
  type InstructionName,
  PREFIXES,
} from '../../../wasm-binary/instructions/index.ts';
import type { Expression, FunctionBody } from '../module.ts';
import type { Context } from './context.ts';
import { ControlValidator } from './control.ts';
import { Locals } from './locals.ts';
import { validateGcInstruction, validateReferenceInstruction } from './references.ts';
import { listTypes, type Operand, TypeStack } from './stack.ts';
import { validateStorageInstruction } from './storage.ts';

const CONSTANT_INSTRUCTIONS = new Set<InstructionName>([
  'i32.const',
  'i64.const',
  'f32.const',
  'f64.const',
  'v128.const',
  'i32.add',
  'i32.sub',
  'i32.mul',
  'i64.add',
  'i64.sub',
  'i64.mul',
  'global.get',
  'ref.null',
  'ref.func',
  'ref.i31',
  'struct.new',
  'struct.new_default',
  'array.new',
  'array.new_default',
  'array.new_fixed',
  'any.convert_extern',
  'extern.convert_any',
  'end',
]);

const NO_TYPES: readonly ValueType[] = [];

function isReference(type: Operand): boolean {
  return type === 'unknown reference' || (type !== 'unknown' && isRefType(type));
}

export class CodeValidator {
  private readonly context: Context;
  private readonly stack: TypeStack;
  private readonly locals: Locals;
  private readonly control: ControlValidator;

  constructor(context: Context) {
    this.context = context;
    this.stack = new TypeStack(context);
    this.locals = new Locals(context);
    this.control = new ControlValidator(context, this.stack, this.locals);
  }

  validateFunction(signature: Signature, body: FunctionBody): void {
    const { context, stack } = this;
    const { cursor } = context;
    context.at(body);
    this.locals.start(signature.params, body.locals, body.bytes.length);
    cursor.start(body);
    stack.enter('block', signature, NO_TYPES, 0);
    this.stepToEnd();
    stack.popAll(signature.results);
    if (cursor.done) return;
    throw new InputError('malformed', 'section size mismatch: code follows the final end', {
      offset: body.offset + cursor.position,
    });
  }

  validateConstant(expression: Expression, type: ValueType): void {
    const { context, stack } = this;
    const { cursor } = context;
    cursor.start(expression);
    stack.enter('block', { params: NO_TYPES, results: [type] }, NO_TYPES, 0);
    while (stack.frames.length > 0) {
      const instruction = cursor.next();
      const { name } = instruction;
      if (!CONSTANT_INSTRUCTIONS.has(name)) context.fail(`constant expression required, but found ${instruction.text}`);
      if (name === 'global.get' && context.global(cursor.index).mutable) {
        context.fail(`constant expression required, but global ${cursor.index} is mutable`);
      }
      if (name === 'ref.func') context.declaredFunctions.add(cursor.index);
      this.step(instruction);
    }
    stack.pop(type);
  }

  /** On its own, because V8 compiles a hot loop before what follows it has ever run, and then bails out there each time. */
  private stepToEnd(): void {
    while (this.stack.frames.length > 0) this.step(this.context.cursor.next());
  }

  private step(instruction: Instruction): void {
    const { signature } = instruction;
    if (signature !== undefined) {
      this.stepFixed(instruction, signature);
      return;
    }
    const { context, stack, locals } = this;
    const { index } = context.cursor;
    switch (instruction.name) {
      case 'local.get':
        stack.push(locals.read(index));
        break;
      case 'local.set':
        stack.pop(locals.write(index));
        break;
      case 'local.tee': {
        const type = locals.write(index);
        stack.pop(type);
        stack.push(type);
        break;
      }
      case 'global.get':
        stack.push(context.global(index).type);
        break;
      case 'global.set': {
        const { type, mutable } = context.global(index);
        if (!mutable) context.fail(`immutable global ${index}`);
        stack.pop(type);
        break;
      }
      default:
        if (!this.control.step(instruction.name)) this.stepRare(instruction);
    }
  }

  private stepFixed(instruction: Instruction, { params, results }: FixedSignature): void {
    const stack = this.stack;
    if (instruction.lanes !== 0) this.checkLanes(instruction);
    if (instruction.width !== 0) {
      const address = this.checkMemarg(instruction);
      stack.popAll(params);
      stack.pop(address);
    } else {
      stack.popAll(params);
    }
    if (results.length !== 0) stack.push(results[0]);
  }

  /** Returns the type of the address. */
  private checkMemarg({ width, prefix }: Instruction): ValueType {
    const context: Context = this.context;
    const { index, align, high } = context.cursor;
    const { address } = context.memory(index);
    const natural = 31 - Math.clz32(width);
    if (align > natural) context.fail('alignment must not be larger than natural');
    if (prefix === PREFIXES.atomic && align !== natural) context.fail('atomic alignment must be natural');
    if (high !== 0 && address === 'i32') context.fail('offset out of range for a 32-bit memory');
    return address;
  }

  private checkLanes({ immediates, lanes }: Instruction): void {
    const { cursor } = this.context;
    const highest = immediates === 'shuffle' ? Math.max(...cursor.vector) : cursor.lane;
    if (highest >= lanes) this.context.fail(`invalid lane index ${highest}`);
  }

  private stepRare({ name, prefix }: Instruction): void {
    const { context, stack } = this;
    if (name === 'drop') stack.popAny();
    else if (name === 'select') this.select();
    else if (name === 'select_typed') this.selectTyped();
    else if (prefix === PREFIXES.gc) validateGcInstruction(name as GcName, context, stack);
    else if (name.startsWith('ref.')) validateReferenceInstruction(name, context, stack);
    else validateStorageInstruction(name, context, stack);
  }

  private select(): void {
    const stack = this.stack;
    stack.pop('i32');
    const second = stack.popAny();
    const first = stack.popAny();
    const differ = first !== second && first !== 'unknown' && second !== 'unknown';
    if (differ || isReference(first) || isReference(second)) {
      const found = listTypes([first, second]);
      this.context.fail(`type mismatch: select requires two numbers or vectors of one type but stack has ${found}`);
    }
    stack.push(first === 'unknown' ? second : first);
  }

  private selectTyped(): void {
    const types = this.context.cursor.valueTypes;
    if (types.length !== 1) this.context.fail('invalid result arity: select has one result');
    const [type] = types;
    this.context.checkType(type);
    this.stack.popAll([type, type, 'i32']);
    this.stack.push(type);
  }
}
