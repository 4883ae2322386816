// What the lifting of one method works with: its registers as variables, and the checks that instructions share.

import { ACCESS_STATIC } from '../../../../runtime/dex/descriptors.ts';
import { FunctionBuilder, type Variable } from '../../../ir/builder.ts';
import { ANYTHING, type Effects, PURE, READS_HEAP, THROWS } from '../../../ir/effects.ts';
import type { ResultType, Value } from '../../../ir/function.ts';
import { EXTERNREF, type Signature, type ValueType } from '../../../ir/types.ts';
import { type GuestClass, interfacesOf, isInterface, isVirtual, lineageOf } from '../link/classes.ts';
import { hasDefaults } from '../link/describe.ts';
import type { Linker } from '../link/linker.ts';
import type { Failure } from '../link/resolve.ts';
import { argumentTypes, type Method, type Prototype } from '../model.ts';
import { type Reading, readingOf } from '../verify.ts';

/** The indices that a module gives to what its code refers to. */
export interface ModuleIndex {
  readonly linker: Linker;
  readonly keepsFrames: boolean;
  readonly methods: ReadonlyMap<Method, number>;
  readonly allocators: ReadonlyMap<GuestClass, number>;
  /** Globals. That of a type holds its `Statics`. */
  readonly types: ReadonlyMap<string, number>;
  readonly strings: ReadonlyMap<string, number>;
}

const VALUE_TYPES: Readonly<Record<Reading, ValueType>> = { I: 'i32', F: 'f32', J: 'i64', D: 'f64', L: EXTERNREF };

export function valueTypeOf(descriptor: string): ValueType {
  return VALUE_TYPES[readingOf(descriptor)];
}

export function resultTypeFor(descriptor: string): ResultType {
  return descriptor === 'V' ? 'void' : valueTypeOf(descriptor);
}

export function signatureFor({ params, result }: Prototype): Signature {
  return { params: params.map(valueTypeOf), results: result === 'V' ? [] : [valueTypeOf(result)] };
}

export function signatureOfMethod(method: Method): Signature {
  return signatureFor({ params: argumentTypes(method, Boolean(method.flags & ACCESS_STATIC)), result: method.result });
}

function runsInitialiser(owner: GuestClass): boolean {
  const implemented = interfacesOf(owner).filter(
    (each): each is GuestClass => each.kind === 'guest' && hasDefaults(each),
  );
  const involved = isInterface(owner) ? [owner] : [...lineageOf(owner), ...implemented];
  return involved.some(({ methods }) => methods.has('<clinit>()V'));
}

export class MethodState {
  readonly out: FunctionBuilder;
  readonly index: ModuleIndex;
  /** The classes that the code since the last branch target has initialised. */
  readonly initialised = new Set<GuestClass>();
  /** A method runs only once the initialisation of these has begun. */
  private readonly ownLineage: readonly GuestClass[];
  private readonly variables = new Map<string, Variable>();

  constructor(index: ModuleIndex, method: Method) {
    this.out = new FunctionBuilder(signatureOfMethod(method));
    this.out.fn.takesReceiver = isVirtual(method);
    this.index = index;
    this.ownLineage = lineageOf(index.linker.ownerOf(method));
  }

  /** A register has a variable for each way of reading it. `type` is a descriptor, or its first letter. */
  get(register: number, type: string): Value {
    return this.out.get(this.variableOf(register, readingOf(type)));
  }

  set(register: number, type: string, value: Value): void {
    this.out.set(this.variableOf(register, readingOf(type)), value);
  }

  null(): Value {
    return this.out.fn.defaultValue(EXTERNREF);
  }

  runtimeValue(name: string): Value {
    return this.out.fn.floating('host.runtime', EXTERNREF, 0, name);
  }

  staticsOf(type: string): Value {
    return this.constant(this.index.types.get(type));
  }

  javaString(text: string): Value {
    return this.constant(this.index.strings.get(text));
  }

  /** A property that never changes, of an object that is not null. */
  fixedField(object: Value, name: string): Value {
    return this.out.emitWithEffects(PURE, 'field.get', EXTERNREF, [object], 0, 0, name);
  }

  /** The host throws if the object is null. */
  readField(object: Value, name: string, type: ValueType): Value {
    return this.out.emitWithEffects(READS_HEAP | THROWS, 'field.get', type, [object], 0, 0, name);
  }

  runtime(name: string, result: string, effects: Effects, ...args: Value[]): Value {
    const params = args.map(({ type }) => type as ValueType);
    return this.out.callRuntime(
      { name, params, results: signatureFor({ params: [], result }).results, effects },
      ...args,
    );
  }

  /** `name` is a function of the runtime that throws. */
  throwIf(condition: Value, name: string, ...args: Value[]): void {
    this.callIf(THROWS, condition, name, args);
  }

  requireNonNull(object: Value): void {
    this.throwIf(this.out.op('ref.is_null', object), 'dexNullPointer');
  }

  /** Throws, and gives a value of `type` for the code that follows, which never runs. */
  fail({ fault, message }: Failure, type: string): Value {
    const call = this.runtime('dexFail', 'V', THROWS, this.out.string(fault), this.out.string(message));
    return type === 'V' ? call : this.out.fn.defaultValue(valueTypeOf(type));
  }

  initialise(owner: GuestClass): void {
    if (this.initialised.has(owner) || this.ownLineage.includes(owner) || !runsInitialiser(owner)) return;
    this.initialised.add(owner);
    const statics = this.staticsOf(owner.name);
    const isReady = this.out.emit('field.get', 'i32', [statics], 0, 0, 'ready');
    this.callIf(ANYTHING, this.out.isZero(isReady), 'dexInitialise', [statics]);
  }

  private callIf(effects: Effects, condition: Value, name: string, args: Value[]): void {
    const callee = { name, params: args.map(({ type }) => type), results: [], effects };
    this.out.emitWithEffects(
      effects,
      'call.runtime_if',
      'void',
      [condition, ...args],
      Number(effects === THROWS),
      0,
      callee,
    );
  }

  private constant(global: number | undefined): Value {
    if (global === undefined) throw new Error('the code refers to a constant that was not found to be reachable');
    return this.out.emitWithEffects(PURE, 'global.get', EXTERNREF, [], global);
  }

  private variableOf(register: number, reading: Reading): Variable {
    const key = reading + register;
    const variable = this.variables.get(key) ?? this.out.newVariable(VALUE_TYPES[reading]);
    this.variables.set(key, variable);
    return variable;
  }
}
