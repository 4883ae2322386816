// A program: the fixed classes, with generated methods shared out among them.

import {
  ACCESS_ABSTRACT,
  ACCESS_INTERFACE,
  ACCESS_PRIVATE,
  ACCESS_PUBLIC,
  ACCESS_STATIC,
} from '../../../../runtime/dex/descriptors.ts';
import type { Choices } from '../../../fuzz/choices.ts';
import { Listing } from '../encode/listing.ts';
import { type ClassDefinition, type Code, type Method, type MethodRef, OBJECT } from '../model.ts';
import { accessSuffix } from '../opcodes.ts';
import { generateBody } from './body.ts';
import { loadConstant } from './constants.ts';
import {
  ARRAY_LENGTH,
  ARRAY_TYPES,
  BASE,
  type Callee,
  constructorOf,
  DERIVED,
  fieldOf,
  LAZY,
  LIBRARY_CALLEES,
  MAIN,
  NUMBER_TYPES,
  SHAPE,
  STORED_TYPES,
  VALUE_TYPES,
} from './world.ts';

/** A method calls only those of earlier tiers, which bounds the time that it takes. */
const TIER_COUNT = 3;
const MOST_IN_TIER = 30;

const STATIC = ACCESS_PUBLIC | ACCESS_STATIC;

const initialiserOf = (owner: string): MethodRef => ({ ...constructorOf(owner), name: '<clinit>' });

function withCode(method: MethodRef, flags: number, code: Code): Method {
  return { ...method, flags, readCode: () => code };
}

function mainInitialiser(choices: Choices): Method {
  const out = new Listing();
  const store = (type: string): void => out.emit('sput-object', { a: 0 }, { field: fieldOf(MAIN, type) });
  out.emit('const/4', { a: 1, literal: ARRAY_LENGTH });
  for (const type of ARRAY_TYPES) {
    out.emit('new-array', { a: 0, b: 1 }, { type });
    store(type);
  }
  for (const type of NUMBER_TYPES) {
    loadConstant(out, choices, type, 0);
    out.emit(`sput${accessSuffix(type)}`, { a: 0 }, { field: fieldOf(MAIN, type) });
  }
  out.emit('new-instance', { a: 0 }, { type: DERIVED });
  out.emit('invoke-direct', { registers: [0] }, { method: constructorOf(DERIVED) });
  store(BASE);
  store(OBJECT);
  out.emit('return-void');
  return withCode(initialiserOf(MAIN), STATIC, out.finish(2));
}

/** It makes the object refer to itself, so that few loads of that field give null. */
function instanceInitialiser(owner: string): Method {
  const out = new Listing();
  out.emit('invoke-direct', { registers: [0] }, { method: constructorOf(OBJECT) });
  out.emit('iput-object', { a: 0, b: 0 }, { field: fieldOf(BASE, BASE) });
  out.emit('return-void');
  return withCode(constructorOf(owner), ACCESS_PUBLIC, out.finish(1));
}

class ProgramGenerator {
  readonly methods = [instanceInitialiser(BASE), instanceInitialiser(DERIVED)];
  private readonly choices: Choices;
  private readonly callees = [...LIBRARY_CALLEES];

  constructor(choices: Choices) {
    this.choices = choices;
    this.methods.push(mainInitialiser(choices));
    for (let tier = 0; tier < TIER_COUNT; tier++) {
      this.callees.push(...choices.many('method', MOST_IN_TIER / 2, MOST_IN_TIER, () => this.addFamily()));
      if (tier === 0) this.define(initialiserOf(LAZY), STATIC);
    }
  }

  private define(method: MethodRef, flags: number, inherited?: MethodRef): void {
    const params = flags & ACCESS_STATIC ? method.params : [BASE, ...method.params];
    const callees: Callee[] = inherited ? [...this.callees, { style: 'super', method: inherited }] : this.callees;
    this.methods.push(withCode(method, flags, generateBody(this.choices, { ...method, params }, callees)));
  }

  /** A method, and any that overrides it. */
  private addFamily(): Callee {
    const { choices } = this;
    const params = choices.many('parameter', 0, 3, () => choices.pick(VALUE_TYPES));
    const result = choices.pick([...VALUE_TYPES, 'V']);
    const [owner, style] = choices.weighted<[string, Callee['style']]>([
      [6, () => [MAIN, 'static']],
      [1, () => [LAZY, 'static']],
      [1, () => [BASE, 'direct']],
      [2, () => [BASE, 'virtual']],
      [1, () => [SHAPE, 'interface']],
    ]);
    const method = { owner, name: `m${this.methods.length}`, params, result };
    const isOverridable = style === 'virtual' || style === 'interface';
    this.define(method, style === 'direct' ? ACCESS_PRIVATE : style === 'static' ? STATIC : ACCESS_PUBLIC);
    if (isOverridable && choices.chance(0.6))
      this.define({ ...method, owner: DERIVED }, ACCESS_PUBLIC, { ...method, owner: BASE });
    return { style, method };
  }
}

export function generateClasses(choices: Choices): ClassDefinition[] {
  const { methods } = new ProgramGenerator(choices);
  const define = (name: string, fieldTypes: string[], rest?: Partial<ClassDefinition>): ClassDefinition => ({
    name,
    flags: ACCESS_PUBLIC,
    parent: OBJECT,
    interfaces: [],
    annotations: [],
    fields: fieldTypes.map((type) => fieldOf(name, type)),
    methods: methods.filter(({ owner }) => owner === name),
    ...rest,
  });
  return [
    define(MAIN, [...STORED_TYPES, ...ARRAY_TYPES]),
    define(LAZY, STORED_TYPES),
    define(SHAPE, [], { flags: ACCESS_PUBLIC | ACCESS_INTERFACE | ACCESS_ABSTRACT }),
    define(BASE, STORED_TYPES, { interfaces: [SHAPE] }),
    define(DERIVED, [], { parent: BASE }),
  ];
}
