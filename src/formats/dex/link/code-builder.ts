// Writes the code of the methods that the linker makes. Each value gets registers of its own.

import { ACCESS_PUBLIC, ACCESS_STATIC, javaNameOf } from '../../../../runtime/dex/descriptors.ts';
import { BOX_NAMES, letterOfBox } from '../../../../runtime/dex/lang/boxes.ts';
import { type Draft, newInstruction, withOperands } from '../decode/instruction.ts';
import {
  argumentTypes,
  type FieldRef,
  isReference,
  type Method,
  type MethodRef,
  OBJECT,
  type Operands,
  STRING,
  widthOf,
} from '../model.ts';
import { accessSuffix, moveSuffix, opcodeNamed } from '../opcodes.ts';
import { readingOf } from '../verify.ts';

export interface Local {
  readonly register: number;
  readonly type: string;
}

const boxOf = (letter: string): string => `Ljava/lang/${BOX_NAMES[letter]};`;

export class CodeBuilder {
  readonly instructions: Draft[] = [];
  nextRegister = 0;

  /** Gives the register of the result, which has `type`. */
  produce(name: string, type: string, fields: Partial<Draft> = {}, operands: Partial<Operands> = {}): Local {
    const register = this.nextRegister;
    if (type !== 'V') this.nextRegister += widthOf(type);
    const instruction = newInstruction(opcodeNamed(name), this.instructions.length);
    this.instructions.push({ ...instruction, a: register, ...fields, operands: withOperands(operands) });
    return { register, type };
  }

  string(string: string): Local {
    return this.produce('const-string', STRING, {}, { string });
  }

  integer(literal: number): Local {
    return this.produce('const', 'I', { literal });
  }

  call(style: string, method: MethodRef, args: readonly Local[]): Local {
    const registers = args.flatMap(({ register, type }) => (widthOf(type) === 2 ? [register, register + 1] : register));
    const nothing = this.produce(`invoke-${style}/range`, 'V', { registers }, { method });
    return method.result === 'V' ? nothing : this.produce(`move-result${moveSuffix(method.result)}`, method.result);
  }

  construct(initialiser: MethodRef, args: readonly Local[]): Local {
    const object = this.produce('new-instance', initialiser.owner, {}, { type: initialiser.owner });
    this.call('direct', initialiser, [object, ...args]);
    return object;
  }

  /** `args` are the object, unless the field is static, and then any value to store. */
  access(action: string, field: FieldRef, args: readonly Local[]): Local {
    const name = action + accessSuffix(field.type);
    const b = args[0]?.register;
    if (action.endsWith('get')) return this.produce(name, field.type, { b }, { field });
    return this.produce(name, 'V', { a: args[args.length - 1].register, b }, { field });
  }

  /** Casts, boxes, unboxes or widens, as a lambda does. */
  convert(value: Local, type: string): Local {
    if (value.type === type || (type === OBJECT && isReference(value.type))) return value;
    if (!isReference(value.type))
      return isReference(type) ? this.convert(this.box(value), type) : this.widen(value, type);
    if (!isReference(type)) return this.widen(this.unbox(value, letterOfBox(value.type) ?? type), type);
    this.produce('check-cast', 'V', { a: value.register }, { type });
    return { ...value, type };
  }

  private box(value: Local): Local {
    const owner = boxOf(value.type);
    return this.call('static', { owner, name: 'valueOf', params: [value.type], result: owner }, [value]);
  }

  private unbox(value: Local, letter: string): Local {
    const owner = boxOf(letter);
    return this.call('virtual', { owner, name: `${javaNameOf(letter)}Value`, params: [], result: letter }, [
      this.convert(value, owner),
    ]);
  }

  private widen(value: Local, type: string): Local {
    const [from, to] = [value.type, type].map((each) => javaNameOf(readingOf(each)));
    return from === to ? { ...value, type } : this.produce(`${from}-to-${to}`, type, { b: value.register });
  }
}

/** `write` gets the parameters, with any receiver first, and gives the result. */
export function buildMethod(
  reference: MethodRef,
  isStatic: boolean,
  write: (out: CodeBuilder, params: Local[]) => Local | undefined,
): Method {
  const out = new CodeBuilder();
  const params = argumentTypes(reference, isStatic).map((type) => out.produce(`move${moveSuffix(type)}`, type));
  const paramWidth = out.nextRegister;
  const result = write(out, [...params]);
  if (reference.result === 'V' || result === undefined) {
    out.produce('return-void', 'V');
  } else {
    const returned = result.type === 'V' ? out.integer(0) : out.convert(result, reference.result);
    out.produce(`return${moveSuffix(reference.result)}`, 'V', { a: returned.register });
  }
  // Parameters arrive in the last registers, whose numbers are known only now.
  for (const [position, { register }] of params.entries()) out.instructions[position].b = out.nextRegister + register;
  const code = { registerCount: out.nextRegister + paramWidth, instructions: out.instructions, catches: [] };
  return { ...reference, flags: ACCESS_PUBLIC | (isStatic ? ACCESS_STATIC : 0), readCode: () => code };
}
