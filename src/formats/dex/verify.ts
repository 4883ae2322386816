// Infers the type of every register at every instruction, and checks each use against it.
//
// Dalvik's registers are untyped: one `const` may serve as an int, a float or null, and `aget` does not say whether it
// loads an int or a float. A forward analysis settles that. Classes are not told apart, since a wrong one cannot break
// out of a JavaScript object.

import { ACCESS_STATIC } from '../../../runtime/dex/descriptors.ts';
import { InputError } from '../../support/errors.ts';
import {
  argumentTypes,
  type Code,
  callSignatureOf,
  type Instruction,
  isReference,
  isWide,
  type Method,
  widthOf,
} from './model.ts';
import { accessSuffix, canThrow, fallsThrough, isBranch, isShift, moveSuffix, sizeOf } from './opcodes.ts';

/** How a register is read: as an int, a float, a long, a double or a reference. */
export type Reading = 'I' | 'F' | 'J' | 'D' | 'L';

/** A `Reading`, the descriptor of an array, a constant whose use is open, or something that cannot be read. */
export type RegisterType = Reading | `[${string}` | 'zero' | 'constant' | 'wide constant' | 'high half' | 'unset';

export interface Analysis {
  /** For each instruction, whether control can reach it other than from the one before. */
  readonly isTarget: Uint8Array;
  /**
   * For each instruction that can be reached, the type that its opcode leaves open: of what is moved or compared, or
   * of an array's elements. Others have `unset`.
   */
  readonly types: readonly (RegisterType | undefined)[];
}

/** Bounds the memory of the analysis: the number of registers times the number of branch targets. */
const MAX_STATE_SIZE = 1 << 24;

const READINGS: Partial<Record<RegisterType, readonly Reading[]>> = {
  I: ['I'],
  F: ['F'],
  J: ['J'],
  D: ['D'],
  zero: ['I', 'F', 'L'],
  constant: ['I', 'F'],
  'wide constant': ['J', 'D'],
  'high half': [],
  unset: [],
};
const AS_REFERENCE: readonly Reading[] = ['L'];

export function readingsOf(type: RegisterType): readonly Reading[] {
  return READINGS[type] ?? AS_REFERENCE;
}

export function readingOf(descriptor: string): Reading {
  if (isReference(descriptor)) return 'L';
  return 'ZBCS'.includes(descriptor) ? 'I' : (descriptor as Reading);
}

function registerTypeOf(descriptor: string): RegisterType {
  return descriptor[0] === '[' ? (descriptor as RegisterType) : readingOf(descriptor);
}

const holdsPair = (type: RegisterType): boolean => isWide(type) || type === 'wide constant';

function merge(first: RegisterType, second: RegisterType): RegisterType {
  if (first === second) return first;
  const common = readingsOf(first).filter((reading) => readingsOf(second).includes(reading));
  if (common.length !== 1) return common.length === 0 ? 'unset' : 'constant';
  if (common[0] !== 'L') return common[0];
  if (first === 'zero' || second === 'zero') return first === 'zero' ? second : first;
  const areReferenceArrays = [first, second].every((type) => type[0] === '[' && isReference(type.slice(1)));
  if (!areReferenceArrays) return 'L';
  const element = merge(registerTypeOf(first.slice(1)), registerTypeOf(second.slice(1)));
  return element === 'L' ? '[Ljava/lang/Object;' : `[${element}`;
}

export const ELEMENT_WIDTHS: Readonly<Record<string, number>> = { Z: 1, B: 1, C: 2, S: 2, I: 4, F: 4, J: 8, D: 8 };

class Verifier {
  readonly isTarget: Uint8Array;
  readonly types: (RegisterType | undefined)[];
  private readonly method: Method;
  private readonly code: Code;
  private readonly states = new Map<number, RegisterType[]>();
  private readonly pending = new Set<number>();
  private registers: RegisterType[];
  private index = 0;

  constructor(method: Method, code: Code) {
    this.method = method;
    this.code = code;
    this.isTarget = new Uint8Array(code.instructions.length);
    this.types = new Array(code.instructions.length).fill(undefined);
    this.registers = new Array(code.registerCount).fill('unset');
  }

  run(): void {
    const { code, method } = this;
    if (code.instructions.length === 0) this.fail('the method has no instructions');
    this.markTargets();
    const params = argumentTypes(method, Boolean(method.flags & ACCESS_STATIC));
    let register = firstParameterRegister(code, params);
    for (const type of params) {
      this.write(register, registerTypeOf(type));
      register += widthOf(type);
    }
    this.flowTo(0);
    for (const start of this.pending) {
      this.pending.delete(start);
      this.walkFrom(start);
    }
  }

  private fail(reason: string): never {
    const { offset, instructions } = this.code;
    const address = instructions[this.index]?.address ?? 0;
    throw new InputError('invalid', reason, offset === undefined ? undefined : { offset: offset + 2 * address });
  }

  private markTargets(): void {
    const { instructions, catches, registerCount } = this.code;
    for (const { opcode, target, operands } of instructions) {
      if (isBranch(opcode)) this.isTarget[target] = 1;
      if (opcode.kind === 'switch') for (const arm of operands.cases) this.isTarget[arm.target] = 1;
    }
    for (const handlers of new Set(catches)) for (const { target } of handlers ?? []) this.isTarget[target] = 1;
    if (this.isTarget.reduce((sum, flag) => sum + flag, 0) * registerCount > MAX_STATE_SIZE) {
      throw new InputError('limit', `the method's registers times its branch targets are over ${MAX_STATE_SIZE}`);
    }
  }

  private flowTo(target: number, isHandler = false): void {
    const { kind } = this.code.instructions[target].opcode;
    if (kind === 'move-result' || (kind === 'move-exception' && !isHandler)) this.fail(`control cannot go to ${kind}`);
    const state = this.states.get(target);
    if (state === undefined) {
      this.states.set(target, this.registers.slice());
      this.pending.add(target);
      return;
    }
    for (let register = 0; register < state.length; register++) {
      const merged = merge(state[register], this.registers[register]);
      if (merged !== state[register]) this.pending.add(target);
      state[register] = merged;
    }
  }

  private walkFrom(start: number): void {
    const { instructions, catches } = this.code;
    this.registers = (this.states.get(start) as RegisterType[]).slice();
    for (this.index = start; ; this.index++) {
      const instruction = instructions[this.index];
      const { opcode, address } = instruction;
      if (canThrow(opcode)) for (const { target } of catches[this.index] ?? []) this.flowTo(target, true);
      this.types[this.index] = this.step(instruction) ?? 'unset';
      if (isBranch(opcode)) this.flowTo(instruction.target);
      if (opcode.kind === 'switch') for (const { target } of instruction.operands.cases) this.flowTo(target);
      if (!fallsThrough(opcode)) return;
      const next = instructions[this.index + 1];
      const isAdjacent = this.code.offset === undefined || next?.address === address + sizeOf(opcode);
      if (!isAdjacent) this.fail('control runs off the end of the code');
      if (this.isTarget[this.index + 1] || next.opcode.kind === 'move-exception') break;
    }
    this.flowTo(this.index + 1);
  }

  private typeAt(register: number): RegisterType {
    return this.registers[register] ?? this.fail(`there is no register v${register}`);
  }

  private read(register: number, descriptor: string): RegisterType {
    const type = this.typeAt(register);
    const wanted = readingOf(descriptor);
    if (!readingsOf(type).includes(wanted)) this.fail(`v${register} is read as ${wanted}, but is ${type}`);
    return type;
  }

  /** For an instruction that only knows the size of a value. */
  private readMoved(register: number, letter: string): RegisterType {
    const [first] = readingsOf(this.typeAt(register));
    const float = letter === 'I' ? 'F' : 'D';
    return this.read(register, letter !== 'L' && first === float ? float : letter);
  }

  private write(register: number, type: RegisterType): undefined {
    const { registers } = this;
    const last = holdsPair(type) ? register + 1 : register;
    this.typeAt(register);
    this.typeAt(last);
    if (register > 0 && holdsPair(registers[register - 1])) registers[register - 1] = 'unset';
    registers[last] = 'high half';
    registers[register] = type;
  }

  private readArguments({ registers }: Instruction, types: readonly string[]): undefined {
    let position = 0;
    const needed = types.reduce((sum, type) => sum + widthOf(type), 0);
    if (needed !== registers.length) this.fail(`the call passes ${registers.length} registers, not ${needed}`);
    for (const type of types) {
      this.read(registers[position], type);
      if (isWide(type) && registers[position + 1] !== registers[position] + 1) this.fail('a wide argument is split');
      position += widthOf(type);
    }
  }

  /** The descriptor of the elements of the array in a register, or nothing if that is always null. */
  private elementOf(register: number): string | undefined {
    const type = this.read(register, 'L');
    if (type === 'zero') return undefined;
    return type[0] === '[' ? type.slice(1) : this.fail(`v${register} is not known to be an array`);
  }

  private checkAccess({ opcode }: Instruction, descriptor: string): RegisterType {
    const isSuitable = opcode.name === opcode.kind + accessSuffix(descriptor);
    return isSuitable ? registerTypeOf(descriptor) : this.fail(`${opcode.name} does not suit the type ${descriptor}`);
  }

  private accessElement(instruction: Instruction): RegisterType {
    const { opcode, a, b, c } = instruction;
    const element = this.elementOf(b);
    this.read(c, 'I');
    const ofNull = opcode.type === 'J' ? 'wide constant' : 'zero';
    const type = element === undefined ? ofNull : this.checkAccess(instruction, element);
    if (opcode.kind === 'aget') this.write(a, type);
    else if (element !== undefined) this.read(a, element);
    return type;
  }

  private arrayType({ operands: { type } }: Instruction): RegisterType {
    return type[0] === '[' ? registerTypeOf(type) : this.fail(`${type} is not an array type`);
  }

  private moveResult({ opcode, a }: Instruction): RegisterType {
    const result = resultOf(this.code.instructions[this.index - 1]);
    if (result === 'V' || opcode.name !== `move-result${moveSuffix(result)}`) {
      this.fail(`${opcode.name} follows nothing that gives such a result`);
    }
    this.write(a, registerTypeOf(result));
    return registerTypeOf(result);
  }

  private compared({ opcode, a, b }: Instruction): Reading {
    const registers = opcode.kind === 'if' ? [a, b] : [a];
    const isEquality = opcode.variant === 'eq' || opcode.variant === 'ne';
    const hasReference = registers.some((register) => readingsOf(this.typeAt(register))[0] === 'L');
    const reading = isEquality && hasReference ? 'L' : 'I';
    for (const register of registers) this.read(register, reading);
    return reading;
  }

  private step(instruction: Instruction): RegisterType | undefined {
    const { opcode, a, b, c, operands } = instruction;
    switch (opcode.kind) {
      case 'nop':
      case 'goto':
        return undefined;
      case 'move': {
        const type = this.readMoved(b, opcode.type);
        this.write(a, type);
        return type;
      }
      case 'move-result':
        return this.moveResult(instruction);
      case 'return': {
        const { result } = this.method;
        const suffix = result === 'V' ? '-void' : moveSuffix(result);
        if (opcode.name !== `return${suffix}`) this.fail(`${opcode.name} does not suit the result type ${result}`);
        return result === 'V' ? undefined : this.read(a, result);
      }
      case 'const':
        return this.write(a, instruction.literal === 0 ? 'zero' : 'constant');
      case 'const-wide':
        return this.write(a, 'wide constant');
      case 'new-instance':
        return operands.type[0] === 'L' ? this.write(a, 'L') : this.fail(`${operands.type} is not a class`);
      case 'move-exception':
      case 'const-string':
      case 'const-class':
      case 'const-method-handle':
      case 'const-method-type':
        return this.write(a, 'L');
      case 'monitor':
      case 'throw':
        return this.read(a, 'L');
      case 'check-cast':
      case 'instance-of': {
        if (!isReference(operands.type)) this.fail(`${operands.type} is not a reference type`);
        if (opcode.kind === 'check-cast') {
          return this.read(a, 'L') === 'zero' ? undefined : this.write(a, registerTypeOf(operands.type));
        }
        this.read(b, 'L');
        return this.write(a, 'I');
      }
      case 'array-length':
        this.elementOf(b);
        return this.write(a, 'I');
      case 'new-array':
        this.read(b, 'I');
        return this.write(a, this.arrayType(instruction));
      case 'filled-new-array': {
        const element = this.arrayType(instruction).slice(1);
        if (element !== 'I' && !isReference(element)) this.fail('filled-new-array takes only ints and references');
        return this.readArguments(instruction, new Array(instruction.registers.length).fill(element));
      }
      case 'fill-array-data': {
        const element = this.elementOf(a);
        if (element !== undefined && ELEMENT_WIDTHS[element] !== operands.data.width) {
          this.fail(`data that is ${operands.data.width} bytes wide does not suit an array of ${element}`);
        }
        return undefined;
      }
      case 'switch':
        return this.read(a, 'I');
      case 'if':
      case 'if-zero':
        return this.compared(instruction);
      case 'aget':
      case 'aput':
        return this.accessElement(instruction);
      case 'iget':
      case 'sget':
        if (opcode.kind === 'iget') this.read(b, 'L');
        return this.write(a, this.checkAccess(instruction, operands.field.type));
      case 'iput':
      case 'sput':
        if (opcode.kind === 'iput') this.read(b, 'L');
        return this.read(a, this.checkAccess(instruction, operands.field.type));
      case 'invoke':
      case 'invoke-polymorphic':
      case 'invoke-custom':
        if (operands.method?.owner.length === 1) this.fail(`${operands.method.owner} has no methods`);
        return this.readArguments(instruction, callSignatureOf(instruction).params);
      case 'unary':
      case 'binary-literal':
        this.read(b, opcode.type);
        return this.write(a, readingOf(opcode.type));
      case 'convert':
        this.read(b, opcode.type);
        return this.write(a, readingOf(opcode.variant));
      case 'compare':
      case 'binary':
        this.read(b, opcode.type);
        this.read(c, isShift(opcode) ? 'I' : opcode.type);
        return this.write(a, opcode.kind === 'compare' ? 'I' : readingOf(opcode.type));
    }
  }
}

/** The type of what an instruction leaves for `move-result`. */
function resultOf(instruction: Instruction): string {
  const { opcode, operands } = instruction;
  if (opcode.kind === 'filled-new-array') return operands.type;
  return opcode.name.startsWith('invoke') ? callSignatureOf(instruction).result : 'V';
}

/** A method's parameters arrive in its last registers. */
export function firstParameterRegister({ registerCount }: Code, params: readonly string[]): number {
  return params.reduce((register, type) => register - widthOf(type), registerCount);
}

export function verify(method: Method, code: Code): Analysis {
  const verifier = new Verifier(method, code);
  verifier.run();
  return { isTarget: verifier.isTarget, types: verifier.types };
}
