// Chooses the instruction for each op. Most have one of the same name, whose row says how to write the immediates.

import type { Value } from '../../ir/function.ts';
import { type ByOp, indexByOp, isOpName, type OpName } from '../../ir/ops/index.ts';
import { type AtomicAccess, UNALIGNED } from '../../ir/ops/memory.ts';
import type { Constant } from '../../ir/ops/op.ts';
import {
  type ArrayType,
  isRefType,
  type NumberType,
  type RefType,
  type StorageType,
  type StructType,
  type ValueType,
} from '../../ir/types.ts';
import { InputError } from '../../support/errors.ts';
import { type CodeWriter, writeMemarg, writeOpcode } from '../../wasm-binary/code-writer.ts';
import {
  INSTRUCTIONS,
  type Instruction,
  type InstructionName,
  instructionNamed,
} from '../../wasm-binary/instructions/index.ts';
import { writeValueType } from '../../wasm-binary/type-writer.ts';
import { isDefault, writeConstant, writeFloatBits } from './constants.ts';
import { payloadReader, tagTest } from './exceptions.ts';
import type { ModuleScope } from './scope.ts';

export interface Context {
  readonly out: CodeWriter;
  readonly scope: ModuleScope;
  /** Whether a value is written inside its one user, so that one instruction may do the work of both. */
  isInlined(value: Value): boolean;
}

/** How to write a value: these operands in order, and then whatever `write` writes. */
export interface Selection {
  readonly operands: readonly Value[];
  write(context: Context, value: Value): void;
}

type Selector = (value: Value, context: Context) => Selection | undefined;

function writeImmediates({ out, scope }: Context, { immediates, width }: Instruction, value: Value): void {
  const { imm, imm2, data } = value;
  scope.codeUsesData ||= immediates === 'data' || immediates === 'memoryInit' || immediates === 'arrayData';
  switch (immediates) {
    case 'none':
      break;
    case 'memarg':
    case 'memargLane':
      writeMemarg(out, imm, data === UNALIGNED ? 0 : Math.log2(width), imm2);
      if (immediates === 'memargLane') out.u8(data as number);
      break;
    case 'shuffle':
      out.bytes(data as number[]);
      break;
    case 'indirect':
    case 'memoryInit':
    case 'tableInit':
      out.unsignedLeb(imm2);
      out.unsignedLeb(imm);
      break;
    case 'memoryCopy':
    case 'tableCopy':
    case 'field':
    case 'arrayData':
    case 'arrayElement':
    case 'arrayCopy':
    case 'arrayFixed':
      out.unsignedLeb(imm);
      out.unsignedLeb(immediates === 'arrayFixed' ? value.args.length : imm2);
      break;
    default:
      out.unsignedLeb(imm);
  }
}

function writeInstruction(context: Context, instruction: Instruction, value: Value): void {
  writeOpcode(context.out, instruction);
  writeImmediates(context, instruction, value);
}

/** An instruction that takes its immediates from `source`. */
function instead(name: string, source: Value, operands: readonly Value[] = source.args): Selection {
  return { operands, write: (context) => writeInstruction(context, instructionNamed(name as InstructionName), source) };
}

function custom(write: Selection['write']): Selector {
  return ({ args }) => ({ operands: args, write });
}

const zeroTest: Selector = (value) => {
  const [tested, other] = value.args;
  return isDefault(other) ? instead(`${tested.type}.eqz`, value, [tested]) : undefined;
};

/** The IR's only way to spell an unusual NaN. */
const floatBits: Selector = ({ type, args: [bits] }) => {
  if (bits.op !== 'const') return undefined;
  return { operands: [], write: ({ out }) => writeFloatBits(out, type as 'f32' | 'f64', bits.data as Constant) };
};

function extendedLoad(loads: ByOp<InstructionName>): Selector {
  return ({ args: [load] }, context) => {
    const name = loads[load.op];
    return name !== undefined && context.isInlined(load) ? instead(name, load) : undefined;
  };
}

function wrappedStore(name: InstructionName): Selector {
  return (store, context) => {
    const [address, stored] = store.args;
    if (stored.op !== 'i32.wrap_i64' || !context.isInlined(stored)) return undefined;
    return instead(name, store, [address, stored.args[0]]);
  };
}

const atomicAccess: Selector = (value) => {
  const { bytes, operation } = value.data as AtomicAccess;
  const type = value.op === 'atomic.store' ? value.args[1].type : value.type;
  const bits = bytes === (type === 'i32' ? 4 : 8) ? '' : bytes * 8;
  if (value.op === 'atomic.store') return instead(`${type}.atomic.store${bits}`, value);
  const access = value.op === 'atomic.load' ? `load${bits}` : `rmw${bits}.${operation ?? 'cmpxchg'}`;
  return instead(`${type}.atomic.${access}${bits === '' ? '' : '_u'}`, value);
};

function packedRead(value: Value, type: StorageType): Selection | undefined {
  return type === 'i8' || type === 'i16' ? instead(`${value.op}_u`, value) : undefined;
}

/** Gives the reference on the stack the type `to`, which it is known to have. */
export function writeRefinement({ out, scope }: Context, from: RefType, to: RefType): void {
  if (!scope.subtyping.isHeapSubtype(from.heap, to.heap)) writeCast(out, 'ref.cast', to);
  else if (from.nullable && !to.nullable) out.op('ref.as_non_null');
}

function writeCast(out: CodeWriter, name: 'ref.test' | 'ref.cast', { nullable, heap }: RefType): void {
  out.opWithHeapType(nullable ? `${name}_null` : name, heap);
}

function writeSelect({ out }: Context, value: Value): void {
  const type = value.type as ValueType;
  out.op(isRefType(type) ? 'select_typed' : 'select');
  if (isRefType(type)) out.vector([type], () => writeValueType(out, type));
}

/** A loader turns the trap of a function that stands for a message into a trap with that message. */
function writeTrap({ out, scope }: Context, { data: message }: Value): void {
  if (message !== 'unreachable') {
    const body = Uint8Array.of(instructionNamed('unreachable').code, instructionNamed('end').code);
    const type = scope.typeOf({ params: [], results: [] });
    const index = scope.helper(`trap ${message}`, () => ({ type, code: { locals: [], body } }));
    scope.traps.set(index, message as string);
    out.op('call', index);
  }
  out.op('unreachable');
}

const UNSIGNED_LOADS: ByOp<InstructionName> = { 'i32.load8_u': 'i64.load8_u', 'i32.load16_u': 'i64.load16_u' };

/** Where one gives `undefined`, the instruction of the same name will do. */
const SELECTORS = indexByOp<Selector>({
  const: custom(({ out }, { type, data }) => writeConstant(out, type as NumberType, data as Constant)),
  select: custom(writeSelect),
  trap: custom(writeTrap),
  trap_if: custom((context, value) => {
    context.out.open('if');
    writeTrap(context, value);
    context.out.op('end');
  }),

  'i32.eq': zeroTest,
  'i64.eq': zeroTest,
  'f32.reinterpret_i32': floatBits,
  'f64.reinterpret_i64': floatBits,
  'i64.extend_i32_u': extendedLoad({ ...UNSIGNED_LOADS, 'i32.load': 'i64.load32_u' }),
  'i64.extend_i32_s': extendedLoad({
    ...UNSIGNED_LOADS,
    'i32.load8_s': 'i64.load8_s',
    'i32.load16_s': 'i64.load16_s',
    'i32.load': 'i64.load32_s',
  }),
  'i32.store8': wrappedStore('i64.store8'),
  'i32.store16': wrappedStore('i64.store16'),
  'i32.store': wrappedStore('i64.store32'),

  'atomic.load': atomicAccess,
  'atomic.store': atomicAccess,
  'atomic.rmw': atomicAccess,
  'atomic.cmpxchg': atomicAccess,
  'atomic.wait': (value) => instead(`memory.atomic.wait${(value.data as AtomicAccess).bytes * 8}`, value),
  'atomic.notify': (value) => instead('memory.atomic.notify', value),

  'slots.new': custom(({ out }) => out.opWithHeapType('ref.null', 'extern')),
  'ref.null': custom(({ out }, { type }) => out.opWithHeapType('ref.null', (type as RefType).heap)),
  'ref.test': custom(({ out }, { data }) => writeCast(out, 'ref.test', data as RefType)),
  'ref.cast': custom(({ out }, { type }) => writeCast(out, 'ref.cast', type as RefType)),
  'ref.refine': custom((context, { args, type }) => writeRefinement(context, args[0].type as RefType, type as RefType)),
  'struct.new': (value) => (value.args.every(isDefault) ? instead('struct.new_default', value, []) : undefined),
  'array.new': (value) => (isDefault(value.args[0]) ? instead('array.new_default', value, [value.args[1]]) : undefined),
  'struct.get': (value, { scope }) =>
    packedRead(value, (scope.module.types[value.imm].composite as StructType).fields[value.imm2].type),
  'array.get': (value, { scope }) =>
    packedRead(value, (scope.module.types[value.imm].composite as ArrayType).element.type),

  'exception.has_tag': custom(({ out, scope }, { imm }) => out.op('call', tagTest(scope, imm))),
  'exception.payload': custom(({ out, scope }, { imm, imm2 }) => out.op('call', payloadReader(scope, imm, imm2))),
});

const SAME_NAMED = indexByOp<Instruction>(
  Object.fromEntries(INSTRUCTIONS.filter(({ name }) => isOpName(name)).map((row) => [row.name as OpName, row])),
);

function writeSameNamed(context: Context, value: Value): void {
  const instruction = SAME_NAMED[value.row.id];
  if (instruction === undefined) {
    throw new InputError('unsupported', `WebAssembly cannot express ${value.op}, which needs JavaScript's heap`);
  }
  writeInstruction(context, instruction, value);
}

export function selectInstruction(value: Value, context: Context): Selection {
  return SELECTORS[value.row.id]?.(value, context) ?? { operands: value.args, write: writeSameNamed };
}
