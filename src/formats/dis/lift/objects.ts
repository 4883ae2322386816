// Pointers, structures, arrays, lists and strings.

import { DIS_ARRAY, DIS_LIST, DIS_STRING, DIS_TYPE } from '../../../../runtime/dis/memory/layout.ts';
import type { Value } from '../../../ir/function.ts';
import { fromHalves } from '../../../ir/halves.ts';
import { sizeOfUse } from '../module.ts';
import { type Use, usesOf } from '../opcodes.ts';
import { MAX_UNROLLED_SIZE, wordCell } from './cells.ts';
import { type Context, kindOfUse, type Lift, type Operands, type Place, placeAfter } from './context.ts';
import { branchOn, computing, integerRelation, type Lifts, RELATIONS } from './scalars.ts';
import type { ServiceName } from './services.ts';

/** Whether the next instruction drops the pointer in this slot anyway, so that its reference can be taken over. */
function isAboutToBeDropped({ facts, liveness, layout }: Context, offset: number): boolean {
  const cell = wordCell(offset);
  if ((liveness.cells.bit(cell) & liveness.pointers) === 0n || facts.writes.includes(cell)) return false;
  const next = liveness.at(facts.step.pc + 1);
  if (next.step.isLabel) return false;
  return layout.plan.module.code[next.step.pc].op === 'ret' || (next.dropsPointer && next.writes[0] === cell);
}

/** A new reference to what a pointer operand holds. */
function takeReference(context: Context, source: Place): Value {
  const pointer = context.word(source);
  if (source.in === 'slot' && isAboutToBeDropped(context, source.offset)) context.givenAway = source.offset;
  else context.b.retain(pointer);
  return pointer;
}

/** The offsets of the pointers in the structure that the current instruction copies. */
function pointersCopiedBy({ instruction, layout }: Context): readonly number[] {
  return usesOf(instruction.op)[1] === 't' ? layout.plan.module.types[instruction.m.value].pointers : [];
}

/** `isNew`: the target holds nothing yet. */
function copyStructure(context: Context, target: Place, source: Place, isNew: boolean): void {
  const { b, instruction, layout } = context;
  const size = sizeOfUse(layout.plan.module, instruction, 's');
  const pointers = pointersCopiedBy(context);
  if (size % 4 !== 0 || size > MAX_UNROLLED_SIZE) {
    const [to, from] = [context.addressOf(target), context.addressOf(source)];
    if (pointers.length > 0 && isNew) b.service('heap.retainPointers', from, b.typeNumber(instruction.m.value), 1);
    if (pointers.length === 0 || isNew) b.service('heap.copyBytes', to, from, size);
    else b.service('heap.copyStructures', to, from, b.typeNumber(instruction.m.value), 1);
    return;
  }
  const words = Array.from({ length: size / 4 }, (_, index) => context.word(placeAfter(source, 4 * index)));
  const replaced = isNew ? [] : pointers.map((offset) => context.word(placeAfter(target, offset)));
  for (const offset of pointers) b.retain(words[offset / 4]);
  for (const [index, word] of words.entries()) context.write(placeAfter(target, 4 * index), 'word', word);
  for (const pointer of replaced) b.release(pointer);
}

function copy(context: Context, target: Place, source: Place, use: Use): void {
  if (use === 'S') copyStructure(context, target, source, false);
  else if (use === 'P') context.replace(target, takeReference(context, source));
  else context.write(target, kindOfUse(use), context.read(source, kindOfUse(use)));
}

const move: Lift = (context, { s, d }) => copy(context, d, s, usesOf(context.instruction.op)[2]);

function fromCell(offset: number): Lift {
  return (context, { s, d }) =>
    copy(context, d, { in: 'memory', base: context.follow(s), offset }, usesOf(context.instruction.op)[2]);
}

const prepend: Lift = (context, { s, d }) => {
  const { b, instruction, layout } = context;
  const [use, middle] = usesOf(instruction.op);
  const type =
    middle === 't'
      ? b.add(b.typeNumber(instruction.m.value), 1)
      : use === 'p'
        ? DIS_TYPE.pointerList
        : DIS_TYPE.plainList;
  const cell = b.service('arrays.prepend', context.word(d), sizeOfUse(layout.plan.module, instruction, use), type);
  const head: Place = { in: 'memory', base: cell, offset: DIS_LIST.head };
  if (use === 's') copyStructure(context, head, s, true);
  else context.write(head, kindOfUse(use), use === 'p' ? takeReference(context, s) : context.read(s, kindOfUse(use)));
  context.write(d, 'word', cell);
};

/** Strings and arrays both begin with their length. */
const length = computing(({ b }, pointer) =>
  b.choose(
    b.isNil(pointer),
    () => b.i32(0),
    () => b.load('word', pointer, DIS_ARRAY.length),
  ),
);

function checkIndex(context: Context, object: Value, index: Value): void {
  const { b } = context;
  context.raiseIf(b.op('i32.ge_u', index, b.load('word', object, DIS_ARRAY.length)), 'bounds');
}

/** Without a size, the array tells it. */
function indexing(elementSize?: number): Lift {
  return (context, { s, m, d }) => {
    const { b } = context;
    const array = context.follow(s, 'bounds');
    const index = context.word(d);
    checkIndex(context, array, index);
    const size = elementSize === undefined ? b.load('word', array, DIS_ARRAY.elementSize) : b.i32(elementSize);
    context.write(m, 'word', b.op('i32.add', b.load('word', array, DIS_ARRAY.data), b.op('i32.mul', index, size)));
  };
}

const character: Lift = (context, { s, m, d }) => {
  const { b } = context;
  const string = context.follow(s);
  const index = context.word(m);
  checkIndex(context, string, index);
  const wide = (): Value =>
    b.load('word', b.op('i32.add', string, b.op('i32.shl', index, b.i32(2))), DIS_STRING.characters);
  const narrow = (): Value => b.load('byte', b.op('i32.add', string, index), DIS_STRING.characters);
  context.write(d, 'word', b.choose(b.load('word', string, DIS_STRING.shift), wide, narrow));
};

/** Stores the new object that `make` gives. */
export function creating(make: (context: Context, operands: Operands) => Value, mayRaise = false): Lift {
  return (context, operands) => {
    const object = make(context, operands);
    if (mayRaise) context.checkRaised();
    context.replace(operands.d, object);
  };
}

function converting(service: ServiceName): Lift {
  return creating((context, { s }) =>
    context.b.service(service, context.read(s, kindOfUse(usesOf(context.instruction.op)[0]))),
  );
}

/** The service takes the reference that the destination holds, and gives one back. */
function updating(service: ServiceName, first: 's' | 'm', second: 's' | 'm'): Lift {
  return (context, operands) => {
    const [object, ...args] = [operands.d, operands[first], operands[second]].map((place) => context.word(place));
    const updated = context.b.service(service, object, ...args);
    context.checkRaised();
    context.write(operands.d, 'word', updated);
  };
}

const concatenate: Lift = (context, { s, m, d }) => {
  const { b, instruction } = context;
  const isAppend = (['mode', 'value', 'field'] as const).every((part) => instruction.m[part] === instruction.d[part]);
  if (isAppend) context.write(d, 'word', b.service('strings.append', context.word(d), context.word(s)));
  else context.replace(d, b.service('strings.concatenate', context.word(m), context.word(s)));
};

function listStringBranches(): Lifts {
  const lifts: Lifts = {};
  for (const relation of RELATIONS) {
    lifts[`b${relation}c`] = (context, { s, m }) => {
      const { b } = context;
      const order = b.service(
        relation === 'eq' || relation === 'ne' ? 'strings.differ' : 'strings.compare',
        context.word(s),
        context.word(m),
      );
      branchOn(context, b.op(`i32.${integerRelation(relation)}`, order, b.i32(0)));
    };
  }
  return lifts;
}

const newObject = creating(({ b, instruction }) => b.service('heap.create', b.typeNumber(instruction.s.value)));

const newArray = creating(
  (context, { s }) =>
    context.b.service('arrays.create', context.word(s), context.b.typeNumber(context.instruction.m.value)),
  true,
);

const head = fromCell(DIS_LIST.head);

export const OBJECT_LIFTS: Lifts = {
  movp: move,
  movm: move,
  movmp: move,
  lea: (context, { s, d }) => context.write(d, 'word', context.addressOf(s)),
  new: newObject,
  newz: newObject,
  mnewz: creating(
    (context, { s, m }) => context.b.service('modules.createObject', context.word(s), context.word(m)),
    true,
  ),
  tcmp: (context, { s, d }) => {
    context.b.service('machine.checkSameType', context.word(s), context.word(d));
    context.checkRaised();
  },

  newa: newArray,
  newaz: newArray,
  lena: length,
  indx: indexing(),
  indb: indexing(1),
  indw: indexing(4),
  indf: indexing(8),
  indl: indexing(8),
  slicea: updating('arrays.slice', 's', 'm'),
  slicela: (context, { s, m, d }) => {
    context.b.service('arrays.copyInto', context.word(d), context.word(m), context.word(s));
    context.checkRaised();
  },

  consb: prepend,
  consw: prepend,
  consl: prepend,
  consf: prepend,
  consp: prepend,
  consm: prepend,
  consmp: prepend,
  headb: head,
  headw: head,
  headl: head,
  headf: head,
  headp: head,
  headm: head,
  headmp: head,
  tail: fromCell(DIS_LIST.tail),
  lenl: computing(({ b }, list) => b.service('arrays.listLength', list)),

  ...listStringBranches(),
  lenc: length,
  indc: character,
  insc: updating('strings.withRune', 'm', 's'),
  slicec: updating('strings.slice', 's', 'm'),
  addc: concatenate,
  cvtca: converting('strings.encode'),
  cvtac: converting('strings.decode'),
  cvtwc: converting('strings.fromWord'),
  cvtlc: converting('strings.fromBig'),
  cvtfc: converting('strings.fromReal'),
  cvtcw: computing(({ b }, string) => b.service('strings.toWord', string)),
  cvtcl: computing(({ b }, string) =>
    fromHalves(b, b.service('strings.toBig', string, 0), b.service('strings.toBig', string, 32)),
  ),
  cvtcf: computing(({ b }, string) => b.service('strings.toReal', string)),
};
