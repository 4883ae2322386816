// Statements that compute with numbers, strings, arrays, lists and records.

import { NO_OPERAND, type Operand } from '../module.ts';
import { FIXED_FACTOR_SLOT, FIXED_SHIFT_SLOT, MNEMONICS, type Mnemonic, type Use, usesOf } from '../opcodes.ts';
import { after, immediate, POINTER, through } from './builder.ts';
import { LOCALS_SLOT, type Scope, slot, TYPES, type Type } from './scope.ts';

const TYPE_OF_USE: Partial<Record<string, Type>> = {
  b: 'byte',
  h: 'word',
  w: 'word',
  l: 'big',
  f: 'real',
  p: 'string',
};

/** Those whose operands may be any values of the types that the opcode table gives. */
const COMPUTATION = /^(mov[bwlf]$|add[^c]|sub|mul|div|mod|and|or|xor|sh[lr]|lsr|neg|exp|cvt(?!ca|ac|fr|rf)|lenc)/;

const COMPUTATIONS = MNEMONICS.filter((op) => COMPUTATION.test(op));

const BRANCHES = MNEMONICS.filter((op) => op.startsWith('b'));

const INDEXES: Partial<Record<number, Mnemonic>> = { 1: 'indb', 4: 'indw', 8: 'indl' };

/** Appending only strings up to this long keeps a loop from doubling one without end. */
const LONGEST_APPENDED = 20;

const typeOf = (use: Use): Type => TYPE_OF_USE[use.toLowerCase()] as Type;

function pickUsable({ choices, plan }: Scope, ops: readonly Mnemonic[]): Mnemonic {
  const usable = Object.keys(TYPE_OF_USE).filter((use) => plan.has(typeOf(use as Use)));
  const letters = `-j${usable.join('')}${usable.join('').toUpperCase()}`;
  const isUsable = (use: Use): boolean => letters.includes(use);
  return choices.pick(
    ops.filter((op) => isUsable(usesOf(op)[0]) && isUsable(usesOf(op)[1]) && isUsable(usesOf(op)[2])),
  );
}

export function branchTo(scope: Scope, target: Operand): void {
  const op = pickUsable(scope, BRANCHES);
  const type = typeOf(usesOf(op)[0]);
  scope.plan.emit(op, scope.source(type), scope.middle(type), target);
}

export function compute(scope: Scope): void {
  const { plan, choices } = scope;
  const op = pickUsable(scope, COMPUTATIONS);
  const [source, middle, destination] = usesOf(op);
  if (/^(mul|div)x|x[01]$/.test(op)) {
    plan.move('movw', immediate(choices.between(-40, 40)), slot(FIXED_SHIFT_SLOT));
    plan.move('movw', scope.source('word'), slot(FIXED_FACTOR_SLOT));
  }
  const s = scope.source(typeOf(source));
  const isImplied = middle === '-' || (typeOf(middle) === typeOf(destination) && choices.chance(0.3));
  plan.emit(op, s, isImplied ? NO_OPERAND : scope.middle(typeOf(middle)), scope.variable(typeOf(destination)));
}

/** Limbo's way: a pointer often goes through a temporary, which is cleared at once. */
export function assign(scope: Scope, type: Type, target: Operand): void {
  const { plan, choices } = scope;
  const source = scope.source(type);
  if (TYPES[type].suffix !== 'p' || !choices.chance(0.4)) {
    plan.typed('mov', type, source, target);
    return;
  }
  const temporary = scope.temporary(POINTER);
  plan.move('movp', source, temporary);
  plan.move('movp', temporary, target);
  plan.move('movp', plan.nil, temporary);
}

export function copy(scope: Scope): void {
  const { type } = scope.choices.pick(scope.plan.fields);
  assign(scope, type, scope.variable(type));
}

/** Writes a slot as one type and reads it as another. The bits of a NaN are free to differ, so none is let through. */
export function reinterpret(scope: Scope): void {
  const { plan, choices } = scope;
  const place = scope.temporary(TYPES.big);
  const types = (['word', 'byte', 'big', 'real'] as const).filter((type) => plan.has(type));
  const partOf = (type: Type): Operand => after(place, TYPES[type].size * choices.below(8 / TYPES[type].size));
  choices.many('write', 1, 2, () => {
    const type = choices.pick(types);
    const value = scope.middle(type);
    if (type !== 'real') plan.typed('mov', type, value, partOf(type));
    else plan.unless('bnef', value, { ...value }, () => plan.move(choices.pick(['movf', 'cvtfr']), value, place));
  });
  const type = choices.pick(types);
  const target = scope.direct(type);
  plan.move(
    type === 'real' && choices.chance(0.5) ? 'cvtrf' : (`mov${TYPES[type].suffix}` as Mnemonic),
    partOf(type),
    target,
  );
  if (type === 'real') plan.unless('beqf', target, target, () => plan.move('cvtwf', immediate(1), target));
}

export function useString(scope: Scope): void {
  const { plan, choices } = scope;
  const append = (): void => {
    const [added, length] = [scope.middle('string'), scope.temporary()];
    plan.move('lenc', added, length);
    plan.unless('bgtw', length, immediate(LONGEST_APPENDED), () =>
      plan.emit('addc', added, choices.chance(0.5) ? scope.middle('string') : NO_OPERAND, scope.variable('string')),
    );
  };
  const recode = (): void => {
    const bytes = scope.temporary(POINTER);
    plan.move('cvtca', scope.source('string'), bytes);
    if (choices.chance(0.3)) plan.emit('slicea', immediate(0), scope.small(), bytes);
    plan.move('cvtac', bytes, scope.variable('string'));
  };
  choices.weighted([
    [3, append],
    [2, () => plan.emit('insc', scope.source('word'), scope.small(), scope.variable('string'))],
    [1, () => plan.emit('indc', scope.source('string'), scope.small(), scope.variable('word'))],
    [1, () => plan.emit('slicec', immediate(choices.below(2)), scope.small(), scope.variable('string'))],
    [1, recode],
  ]);
}

export function useArray(scope: Scope): void {
  const { plan, choices } = scope;
  const { element } = plan;
  const locate = (): Operand => {
    const address = scope.temporary();
    const sized = element === 'real' ? 'indf' : INDEXES[TYPES[element].size];
    plan.emit(sized && !choices.chance(0.2) ? sized : 'indx', scope.filled('array'), address, scope.small());
    return through(address);
  };
  const create = (): void =>
    plan.emit(choices.pick(['newa', 'newaz']), scope.small(), plan.type(TYPES[element]), scope.variable('array'));
  choices.weighted([
    [1, create],
    [3, () => plan.typed('mov', element, scope.source(element), locate())],
    [3, () => plan.typed('mov', element, locate(), scope.direct(element))],
    [1, () => plan.move('lena', scope.source('array'), scope.variable('word'))],
    [1, () => plan.emit('slicea', immediate(choices.below(2)), scope.small(), scope.filled('array'))],
    [1, () => plan.emit('slicela', scope.source('array'), scope.small(), scope.filled('array'))],
  ]);
}

export function useList(scope: Scope): void {
  const { plan, choices } = scope;
  const { element } = plan;
  choices.weighted([
    [3, () => plan.typed('cons', element, scope.source(element), scope.variable('list'))],
    [2, () => plan.typed('head', element, scope.filled('list'), scope.variable(element))],
    [1, () => plan.move('tail', scope.filled('list'), scope.variable('list'))],
    [1, () => plan.move('lenl', scope.source('list'), scope.variable('word'))],
  ]);
}

export function useRecord(scope: Scope): void {
  const { plan, choices } = scope;
  const type = plan.type(plan.record);
  const whole = (): Operand =>
    choices.chance(0.6) ? through(scope.filled('record')) : choices.pick([slot(LOCALS_SLOT), plan.globals]);
  const throughAddress = (): void => {
    const address = scope.temporary();
    plan.move('lea', scope.local('word'), address);
    plan.emit('addw', scope.source('word'), NO_OPERAND, through(address));
  };
  // What was known of the pointer no longer holds.
  const followAfterChange = (): void => {
    const holder = scope.filled('record', scope.local('record'));
    assign(scope, 'record', holder);
    plan.move('movw', scope.field('word', through(holder)), scope.direct('word'));
  };
  choices.weighted([
    [2, () => plan.move(choices.pick(['new', 'newz']), type, scope.variable('record'))],
    [1, () => plan.emit('mnewz', plan.self, type, scope.variable('record'))],
    [1, () => plan.move('tcmp', scope.source('record'), scope.source('record'))],
    [2, () => plan.emit('movmp', whole(), type, whole())],
    [1, throughAddress],
    [2, followAfterChange],
  ]);
}
