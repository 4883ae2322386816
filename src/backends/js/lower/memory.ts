import { READS_EXTENT, READS_HEAP } from '../../../ir/effects.ts';
import { numberOf, type Value } from '../../../ir/function.ts';
import type { ByOp } from '../../../ir/ops/index.ts';
import type { ViewAccess } from '../../../ir/ops/lowered.ts';
import { UNALIGNED } from '../../../ir/ops/memory.ts';
import { EXTERNREF, type ValueType } from '../../../ir/types.ts';
import type { Halves } from './halves.ts';
import type { Expansion, Lowering } from './lowering.ts';

/** A copy or fill of a known length up to this is done with loads and stores. */
const MAX_UNROLLED_BYTES = 32;

/** An address in one memory, to which accesses add further offsets. */
class Location {
  private readonly out: Lowering;
  private readonly memory: number;
  private readonly offset: number;
  private readonly view: Value;
  private readonly address: Value;

  constructor(out: Lowering, memory: number, address: Value, offset: number, aligned = false) {
    const narrowed = out.narrow(address);
    const constant = numberOf(narrowed);
    const restated = constant === undefined ? out.anchorOf(narrowed) : { anchor: out.i32(0), distance: constant >>> 0 };
    this.out = out;
    this.memory = memory;
    this.view = out.viewOf(memory, aligned);
    this.address = restated?.anchor ?? narrowed;
    this.offset = offset + (restated?.distance ?? 0);
  }

  get(access: ViewAccess, type: ValueType, at = 0): Value {
    return this.out.emit('view.get', type, [this.view, this.address], this.memory, this.offset + at, access);
  }

  set(access: ViewAccess, value: Value, at = 0): void {
    this.out.emit('view.set', 'void', [this.view, this.address, value], this.memory, this.offset + at, access);
  }

  /** An accessor for the low half checks both, so the high half need be read only if it is used. */
  getHalves(): Value {
    const low = this.get(this.view.data === 'accessors' ? 'Int64' : 'Int32', 'i32');
    return this.out.pair(low, this.get('Int32', 'i32', 4));
  }

  setHalves([low, high]: Halves): void {
    if (this.view.data === 'accessors') {
      this.out.emit('view.set', 'void', [this.view, this.address, low, high], this.memory, this.offset, 'Int64');
      return;
    }
    // The high half goes first, so that a store that traps writes nothing.
    this.set('Int32', high, 4);
    this.set('Int32', low);
  }
}

const locationOf = (out: Lowering, { imm, args, imm2, data }: Value): Location =>
  new Location(out, imm, args[0], imm2, data !== UNALIGNED);

function load(access: ViewAccess): Expansion {
  return (out, value) => locationOf(out, value).get(access, value.type as ValueType);
}

function store(access: ViewAccess): Expansion {
  return (out, value) => locationOf(out, value).set(access, value.args[1]);
}

/** `DataView` may change a NaN, so for exact NaNs a float goes in and out as an integer. */
function loadFloat(access: ViewAccess, bits: 'i32' | 'i64'): Expansion {
  return (out, value) => {
    if (!out.exactNan) return load(access)(out, value);
    const loaded = out.emit(`${bits}.load`, bits, value.args, value.imm, value.imm2);
    return out.op(bits === 'i32' ? 'f32.reinterpret_i32' : 'f64.reinterpret_i64', loaded);
  };
}

function storeFloat(access: ViewAccess, bits: 'i32' | 'i64'): Expansion {
  return (out, value) => {
    if (!out.exactNan) return store(access)(out, value);
    const stored = out.op(bits === 'i32' ? 'i32.reinterpret_f32' : 'i64.reinterpret_f64', value.args[1]);
    out.emit(`${bits}.store`, 'void', [value.args[0], stored], value.imm, value.imm2);
  };
}

/** The accesses that cover a short range, the last first: if that one is in bounds, so are the others. */
function piecesOf(length: Value): { access: ViewAccess; at: number }[] | undefined {
  const bytes = numberOf(length) ?? 0;
  if (bytes <= 0 || bytes > MAX_UNROLLED_BYTES) return undefined;
  const size = bytes >= 4 ? 4 : Math.min(bytes, 2);
  const access = ({ 1: 'Int8', 2: 'Int16', 4: 'Int32' } as const)[size as 1 | 2 | 4];
  return Array.from({ length: Math.ceil(bytes / size) }, (_, i) => ({
    access,
    at: Math.min(i * size, bytes - size),
  })).reverse();
}

const copy: Expansion = (out, { args, imm: targetMemory, imm2: sourceMemory, effects }) => {
  const [to, from, length] = args.map((operand) => out.narrow(operand));
  const pieces = piecesOf(length);
  if (pieces) {
    const source = new Location(out, sourceMemory, from, 0);
    const target = new Location(out, targetMemory, to, 0);
    const loaded = pieces.map(({ access, at }) => source.get(access, 'i32', at));
    for (const [i, { access, at }] of pieces.entries()) target.set(access, loaded[i], at);
  } else if (targetMemory === sourceMemory) {
    const name = out.jit ? 'moveMemoryByWords' : 'moveMemory';
    out.runtime(name, effects, undefined, out.handle('memory', targetMemory), to, from, length);
  } else {
    const source = out.emitWithEffects(
      READS_EXTENT,
      'field.get',
      EXTERNREF,
      [out.handle('memory', sourceMemory)],
      0,
      0,
      'bytes',
    );
    out.runtime('copyToMemory', effects, undefined, out.handle('memory', targetMemory), source, to, from, length);
  }
};

const fill: Expansion = (out, { args, imm: memory, effects }) => {
  const [start, byte, length] = args.map((operand) => out.narrow(operand));
  const pieces = piecesOf(length);
  const name = out.jit ? 'fillMemoryByWords' : 'fillMemory';
  if (!pieces) return out.runtime(name, effects, undefined, out.handle('memory', memory), start, byte, length);
  const target = new Location(out, memory, start, 0);
  const word = out.op('i32.mul', out.op('i32.and', byte, out.i32(0xff)), out.i32(0x01010101));
  for (const { access, at } of pieces) target.set(access, word, at);
  return undefined;
};

export function segmentAt(out: Lowering, list: 'dataSegments' | 'elementSegments', index: number): Value {
  return out.emitWithEffects(READS_HEAP, 'element.get', EXTERNREF, [out.handle(list), out.i32(index)]);
}

export const MEMORY_EXPANSIONS: ByOp<Expansion> = {
  'i32.load': load('Int32'),
  'i32.load8_s': load('Int8'),
  'i32.load8_u': load('Uint8'),
  'i32.load16_s': load('Int16'),
  'i32.load16_u': load('Uint16'),
  'f32.load': loadFloat('Float32', 'i32'),
  'f64.load': loadFloat('Float64', 'i64'),
  'i64.load': (out, value) => locationOf(out, value).getHalves(),
  'i32.store': store('Int32'),
  'i32.store8': store('Int8'),
  'i32.store16': store('Int16'),
  'f32.store': storeFloat('Float32', 'i32'),
  'f64.store': storeFloat('Float64', 'i64'),
  'i64.store': (out, value) => locationOf(out, value).setHalves(out.halves(value.args[1])),

  'memory.size': (out, { imm, effects, type }) =>
    out.widen(out.runtime('memoryPages', effects, 'i32', out.handle('memory', imm)), type),
  'memory.grow': (out, { imm, args, effects, type }) =>
    out.widen(out.runtime('growMemory', effects, 'i32', out.handle('memory', imm), out.narrow(args[0])), type),
  'memory.copy': copy,
  'memory.fill': fill,
  'memory.init': (out, { imm, imm2, args: [to, from, length], effects }) => {
    const segment = segmentAt(out, 'dataSegments', imm2);
    out.runtime('copyToMemory', effects, undefined, out.handle('memory', imm), segment, out.narrow(to), from, length);
  },
  'data.drop': (out, { imm, effects }) =>
    out.runtime('dropSegment', effects, undefined, out.handle('dataSegments'), out.i32(imm)),
};
