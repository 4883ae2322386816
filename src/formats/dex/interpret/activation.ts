// One call of a method: a switch over its decoded instructions.

import {
  dexCheckStore,
  dexFillArray,
  dexOutOfBounds,
  type JavaArray,
  JavaLongArray,
  JavaObjectArray,
  newJavaArray,
} from '../../../../runtime/dex/arrays.ts';
import { highKeyOf } from '../../../../runtime/dex/description.ts';
import { ACCESS_STATIC } from '../../../../runtime/dex/descriptors.ts';
import { dexBadCast, dexCaught, dexThrow } from '../../../../runtime/dex/faults.ts';
import { type CallFrame, dexEnterFrame } from '../../../../runtime/dex/frames.ts';
import { dexFail, dexInitialise, dexMonitor, dexNewMissing } from '../../../../runtime/dex/instructions.ts';
import { requireRef } from '../../../../runtime/dex/lang/throwable.ts';
import type { DexMachine } from '../../../../runtime/dex/machine.ts';
import { dexCallHost, dexReadHostField } from '../../../../runtime/dex/missing.ts';
import type { JavaObject, JavaRef } from '../../../../runtime/dex/object.ts';
import {
  type DexCode,
  type DexLane,
  isJavaSubtype,
  type Members,
  type Statics,
} from '../../../../runtime/dex/types.ts';
import { burnFuel, type FuelTank } from '../../../../runtime/fuel.ts';
import { intResults } from '../../../../runtime/results.ts';
import { textOfBytes } from '../../../support/text.ts';
import { linesOf } from '../lines.ts';
import { isVirtual } from '../link/classes.ts';
import type { LinkedCode, Linker } from '../link/linker.ts';
import type { Allocation, CallTarget, FieldTarget } from '../link/resolve.ts';
import {
  argumentTypes,
  callSignatureOf,
  descriptorOf,
  type Instruction,
  type Method,
  type MethodRef,
  widthOf,
} from '../model.ts';
import { canThrow, isShift } from '../opcodes.ts';
import { firstParameterRegister } from '../verify.ts';
import { binaryOperation, compare, convert, holds, intOperation } from './arithmetic.ts';
import { Frame } from './frame.ts';

export interface Interpreter {
  readonly machine: DexMachine;
  readonly linker: Linker;
  readonly tank: FuelTank | undefined;
  codeOf(method: Method): DexCode;
  /** Prepares for a virtual call whose receiver may lack the method. */
  expect(key: string, method: MethodRef): void;
}

export class Activation {
  private readonly interpreter: Interpreter;
  private readonly machine: DexMachine;
  private readonly method: Method;
  private readonly code: LinkedCode;
  private readonly frame: Frame;
  private index = 0;
  /** What `move-result` or `move-exception` will take. */
  private result: { type: string; lane: DexLane; high?: DexLane } = { type: 'V', lane: undefined };

  constructor(interpreter: Interpreter, method: Method, code: LinkedCode, lanes: readonly DexLane[]) {
    this.interpreter = interpreter;
    this.machine = interpreter.machine;
    this.method = method;
    this.code = code;
    this.frame = new Frame(code.registerCount);
    const types = argumentTypes(method, Boolean(method.flags & ACCESS_STATIC));
    let register = firstParameterRegister(code, types);
    let position = 0;
    for (const type of types) {
      this.frame.setLanes(register, type, lanes[position++], type === 'J' ? lanes[position++] : undefined);
      register += widthOf(type);
    }
  }

  run(): DexLane {
    const { machine, code } = this;
    const caller = machine.frame;
    const traced = this.enterFrame();
    const lines = linesOf(code);
    for (let previous = 0; ; ) {
      // On entry, and after a jump back.
      if (this.index <= previous) burnFuel(this.interpreter.tank);
      previous = this.index;
      const instruction = code.instructions[this.index];
      if (instruction.opcode.kind === 'return') {
        machine.frame = caller;
        return this.returned(instruction.a);
      }
      if (traced) traced.line = lines[this.index];
      try {
        this.index = this.step(instruction) ?? this.index + 1;
      } catch (thrown) {
        this.index = this.findHandler(thrown);
        machine.frame = traced ?? caller;
      }
    }
  }

  /** Code that the linker made is left out of stack traces. */
  private enterFrame(): CallFrame | undefined {
    const { method } = this;
    if (this.machine.engine.stackTraces === 'never' || this.code.offset === undefined) return undefined;
    return dexEnterFrame(
      method.owner,
      method.name,
      this.interpreter.linker.ownerOf(method).definition.sourceFile ?? '',
    );
  }

  private returned(register: number): DexLane {
    const { result } = this.method;
    if (result === 'J') intResults[0] = this.frame.int(register + 1);
    return result === 'V' ? undefined : this.frame.lane(register, result);
  }

  private findHandler(thrown: unknown): number {
    const catches = this.code.catches[this.index];
    if (catches === undefined || !canThrow(this.code.instructions[this.index].opcode)) throw thrown;
    const exception = dexCaught(thrown);
    const handler = catches.find(({ type }) => type === undefined || exception.type.supertypes.has(type));
    if (handler === undefined) throw exception;
    this.result = { type: 'L', lane: exception };
    return handler.target;
  }

  /** Gives the index of the next instruction, if it jumps. */
  private step(instruction: Instruction): number | undefined {
    const { frame, machine } = this;
    const { registers } = frame;
    const { opcode, a, b, c, literal, target, operands } = instruction;
    const { type, variant } = opcode;
    switch (opcode.kind) {
      case 'move':
        if (type === 'J') [registers[a], registers[a + 1]] = [registers[b], registers[b + 1]];
        else registers[a] = registers[b];
        break;
      case 'move-result':
      case 'move-exception':
        frame.setLanes(a, this.result.type, this.result.lane, this.result.high);
        break;
      case 'const':
        registers[a] = literal;
        break;
      case 'const-wide':
        frame.setNumber(a, 'J', operands.wide);
        break;
      case 'const-string':
        registers[a] = machine.intern(operands.string);
        break;
      case 'const-class':
        registers[a] = machine.mirrorOf(machine.typeNamed(operands.type));
        break;
      case 'const-method-handle':
      case 'const-method-type':
        frame.setLanes(a, 'L', this.call(instruction, []));
        break;
      case 'monitor':
        dexMonitor(frame.reference(a), Number(variant === 'enter'));
        break;
      case 'check-cast':
        if (registers[a] !== 0 && !this.isInstance(a, operands.type)) dexBadCast(frame.reference(a), operands.type);
        break;
      case 'instance-of':
        registers[a] = Number(registers[b] !== 0 && this.isInstance(b, operands.type));
        break;
      case 'array-length':
        registers[a] = this.arrayIn(b).length;
        break;
      case 'new-instance':
        registers[a] = this.allocate(this.code.targets[this.index] as Allocation);
        break;
      case 'new-array':
        registers[a] = newJavaArray(machine.typeNamed(operands.type), frame.int(b));
        break;
      case 'filled-new-array':
        this.result = { type: 'L', lane: this.filledArray(instruction) };
        break;
      case 'fill-array-data': {
        const { bytes, width } = operands.data;
        dexFillArray(this.arrayIn(a) as JavaLongArray, textOfBytes(bytes), bytes.length / width);
        break;
      }
      case 'throw':
        return dexThrow(frame.reference(a));
      case 'goto':
        return target;
      case 'switch':
        return operands.cases.find(({ key }) => key === registers[a])?.target;
      case 'if':
        return holds(variant, registers[a], registers[b]) ? target : undefined;
      case 'if-zero':
        return holds(variant, registers[a], 0) ? target : undefined;
      case 'compare':
        registers[a] = compare(variant, frame.number(b, type), frame.number(c, type));
        break;
      case 'aget':
      case 'aput':
        this.accessElement(instruction);
        break;
      case 'iget':
      case 'iput':
      case 'sget':
      case 'sput':
        this.accessField(instruction, this.code.targets[this.index] as FieldTarget);
        break;
      case 'invoke':
      case 'invoke-custom':
      case 'invoke-polymorphic': {
        const { params, result } = callSignatureOf(instruction);
        const lane = this.call(instruction, frame.lanesOf(instruction.registers, params));
        this.result = { type: result, lane, high: intResults[0] };
        break;
      }
      case 'unary':
        frame.setNumber(a, type, variant === 'neg' ? -frame.number(b, type) : ~frame.number(b, type));
        break;
      case 'convert':
        frame.setNumber(a, variant, convert(type, variant, frame.number(b, type)));
        break;
      case 'binary':
        frame.setNumber(
          a,
          type,
          binaryOperation(type, variant, frame.number(b, type), frame.number(c, isShift(opcode) ? 'I' : type)),
        );
        break;
      case 'binary-literal':
        registers[a] = intOperation(variant, frame.int(b), literal);
        break;
    }
    return undefined;
  }

  private isInstance(register: number, type: string): boolean {
    return isJavaSubtype(this.frame.reference<JavaObject>(register).type, this.machine.typeNamed(type));
  }

  private initialised(className: string): Statics {
    const statics = this.machine.staticsOf(this.machine.typeNamed(className));
    dexInitialise(statics);
    return statics;
  }

  private allocate(target: Allocation): object {
    if (target.kind === 'failure') dexFail(target.fault, target.message);
    if (target.kind === 'library') return Reflect.construct(target.value, []);
    const statics = this.initialised(target.name);
    return statics.type.allocator ? new statics.type.allocator() : dexNewMissing(statics);
  }

  private arrayIn(register: number): JavaArray {
    return requireRef(this.frame.reference<JavaArray | null>(register));
  }

  private filledArray({ registers, operands: { type } }: Instruction): JavaArray {
    const array = newJavaArray(this.machine.typeNamed(type), registers.length);
    const items = array instanceof JavaObjectArray ? array.items : array;
    Object.assign(
      items,
      registers.map((register) => this.frame.lane(register, type.slice(1))),
    );
    return array;
  }

  private accessElement({ opcode, a, b, c }: Instruction): void {
    const { frame } = this;
    const array = this.arrayIn(b);
    const index = frame.int(c);
    if (index < 0 || index >= array.length) dexOutOfBounds(array, index);
    const type = array.type.descriptor.slice(1);
    const items = (ArrayBuffer.isView(array) ? array : array.items) as unknown as DexLane[];
    const position = array instanceof JavaLongArray ? 2 * index : index;
    if (opcode.kind === 'aget') {
      frame.setLanes(a, type, items[position], type === 'J' ? items[position + 1] : undefined);
      return;
    }
    if (array instanceof JavaObjectArray) dexCheckStore(array, frame.reference(a));
    items[position] = frame.lane(a, type);
    if (type === 'J') items[position + 1] = frame.int(a + 1);
  }

  private accessField({ opcode, a, b, operands: { field } }: Instruction, target: FieldTarget): void {
    const { frame } = this;
    if (target.kind === 'failure') dexFail(target.fault, target.message);
    if (target.kind === 'host') {
      frame.setLanes(a, field.type, dexReadHostField(target.fault, field.owner, field.name, field.type), intResults[0]);
      return;
    }
    let holder: Members;
    if (target.kind === 'instance') holder = requireRef(frame.reference<Members | null>(b));
    else holder = target.kind === 'static' ? this.initialised(target.owner.name) : (target.owner.value as never);
    if (opcode.kind === 'iget' || opcode.kind === 'sget') {
      frame.setLanes(a, field.type, holder[target.key], field.type === 'J' ? holder[highKeyOf(target.key)] : undefined);
      return;
    }
    holder[target.key] = frame.lane(a, field.type);
    if (field.type === 'J') holder[highKeyOf(target.key)] = frame.int(a + 1);
  }

  private call({ opcode, operands: { method } }: Instruction, lanes: DexLane[]): DexLane {
    const target = this.code.targets[this.index] as CallTarget;
    if (target.kind === 'failure') dexFail(target.fault, target.message);
    const hasReceiver = opcode.kind === 'invoke' && opcode.variant !== 'static';
    const receiver = hasReceiver ? requireRef(lanes.shift() as Members | null) : null;
    switch (target.kind) {
      case 'dispatch':
        if (!target.isCertain) this.interpreter.expect(target.key, method);
        return ((receiver as Members)[target.key] as DexCode).apply(receiver, lanes);
      case 'library': {
        const { value } = target.owner;
        return Reflect.get(hasReceiver ? value.prototype : value, target.key).apply(receiver, lanes);
      }
      case 'host':
        return dexCallHost(
          target.fault,
          target.owners,
          method.name,
          descriptorOf(method),
          receiver as JavaRef,
          ...lanes,
        );
      case 'guest':
        if (!hasReceiver) this.initialised(target.method.owner);
        else if (!isVirtual(target.method)) lanes.unshift(receiver);
        return this.interpreter.codeOf(target.method).apply(receiver, lanes);
    }
  }
}
