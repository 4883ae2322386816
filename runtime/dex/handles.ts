// The guest's classes and objects, as JavaScript sees them. An object is a handle with its class's methods and fields.

import { flatMapped } from '../collections.ts';
import { intResults } from '../results.ts';
import { fitOfHostValue, javaFromHost, javaToHost, referenceToHost } from './conversions.ts';
import { currentMachine, withMachine } from './current.ts';
import { type FieldDescription, highKeyOf, type MethodDescription } from './description.ts';
import { ACCESS_BRIDGE, ACCESS_STATIC, javaNameOf, splitDescriptor } from './descriptors.ts';
import { dexCaught } from './faults.ts';
import { dexFail, dexInitialise } from './instructions.ts';
import type { JavaThrowable } from './lang/throwable.ts';
import type { DexMachine } from './machine.ts';
import { type JavaObject, textOfRef } from './object.ts';
import type { DexCode, DexLane, DexType, Members } from './types.ts';
import type { CollectionLike, MapLike } from './util/interfaces.ts';

/** The guest's object behind each handle, and behind each error that stands for an exception. */
const objectsByHandle: WeakMap<object, JavaObject> = new WeakMap();

function createHandleTables(): { handles: WeakMap<JavaObject, object>; faces: Map<DexType, () => object> } {
  return { handles: new WeakMap(), faces: new Map() };
}

export function objectOfHandle(value: unknown): JavaObject | undefined {
  return objectsByHandle.get(value as object);
}

export function handleOf(object: JavaObject): object {
  const { handles } = currentMachine().stateOf(createHandleTables);
  const handle = handles.get(object) ?? Object.create(faceOf(object.type).prototype);
  handles.set(object, handle);
  objectsByHandle.set(handle, object);
  return handle;
}

/** `name` is the exception's class, and `javaText` is what Java would print for it. */
function errorForHost(exception: JavaThrowable): Error {
  const error = new Error(exception.getMessage$()?.text ?? '');
  objectsByHandle.set(error, exception);
  const name = javaNameOf(exception.type.descriptor);
  return Object.assign(error, { name, exception: handleOf(exception), javaText: exception.describe() });
}

/** Runs guest code for the host. */
function enterGuest<Result>(machine: DexMachine, action: () => Result): Result {
  return withMachine(machine, () => {
    const { frame } = machine;
    try {
      return action();
    } catch (thrown) {
      throw errorForHost(dexCaught(thrown));
    } finally {
      machine.frame = frame;
    }
  });
}

function chooseOverload(title: string, methods: readonly MethodDescription[], args: unknown[]): MethodDescription {
  const fits = methods.map(([, descriptor, flags]) => {
    const { params } = splitDescriptor(descriptor);
    if (params.length !== args.length) return 0;
    return params.reduce((fit, type, i) => fit * fitOfHostValue(type, args[i]), flags & ACCESS_BRIDGE ? 0.5 : 1);
  });
  const bestFit = Math.max(...fits);
  const best = methods.filter((_, i) => fits[i] === bestFit);
  if (bestFit > 0 && best.length === 1) return best[0];
  const problem = bestFit > 0 ? 'several overloads suit the arguments; name one of' : 'the arguments suit none of';
  throw new TypeError(`${title}: ${problem} ${best.map(([name, descriptor]) => name + descriptor).join(', ')}`);
}

function callFromHost(type: DexType, methods: readonly MethodDescription[], self: unknown, args: unknown[]): unknown {
  const machine = currentMachine();
  const title = `${javaNameOf(type.descriptor)}.${methods[0][0]}`;
  const [name, descriptor, flags, index, key] = chooseOverload(title, methods, args);
  const { params, result } = splitDescriptor(descriptor);
  const lanes = flatMapped(params, (param, i) => javaFromHost(param, args[i]));
  let code = machine.engine.code[index];
  let object = objectOfHandle(self);
  if (name === '<init>' || flags & ACCESS_STATIC) {
    dexInitialise(machine.staticsOf(type));
    if (name === '<init>') object = new (type.allocator ?? dexFail('InstantiationError', title))();
  } else if (!object?.type.supertypes.has(type.descriptor)) {
    throw new TypeError(`${title} needs an object of its class`);
  }
  if (key !== undefined) code = (object as unknown as Members)[key] as DexCode;
  else if (!(flags & ACCESS_STATIC)) lanes.unshift(object);
  const returned: DexLane[] = [code.apply(object, lanes), intResults[0]];
  // A plain array was copied, and the method may have written to the copy.
  for (const [i, arg] of args.entries()) {
    if (!Array.isArray(arg) || params[i][0] !== '[' || params[i].length > 2 || Object.isFrozen(arg)) continue;
    const position = lanes.length - params.slice(i).reduce((count, param) => count + (param === 'J' ? 2 : 1), 0);
    Object.assign(arg, Array.from(referenceToHost(lanes[position] as JavaObject) as unknown[]));
  }
  return name === '<init>' ? handleOf(object as JavaObject) : javaToHost(result, returned);
}

function defineMember(target: object, name: string, value: unknown): void {
  Object.defineProperty(target, name, { value, configurable: true, writable: true, enumerable: true });
}

/** A method is under its name, which chooses among overloads, and under its name with its descriptor. */
function exposeMethods(machine: DexMachine, type: DexType, target: object, methods: MethodDescription[]): void {
  const groups = new Map<string, MethodDescription[]>();
  for (const method of methods) {
    for (const name of [method[0], method[0] + method[1]]) {
      const group = groups.get(name) ?? [];
      if (!group.some(([, descriptor]) => descriptor === method[1])) groups.set(name, [...group, method]);
    }
  }
  groups.delete('prototype');
  for (const [name, group] of groups) {
    defineMember(target, name, function (this: unknown, ...args: unknown[]): unknown {
      return enterGuest(machine, () => callFromHost(type, group, this, args));
    });
  }
}

function exposeField(
  machine: DexMachine,
  target: object,
  field: FieldDescription,
  holderOf: (self: unknown) => Members,
): void {
  const [name, type, key] = field;
  if (name === 'prototype') return;
  Object.defineProperty(target, name, {
    configurable: true,
    get(): unknown {
      return enterGuest(machine, () => javaToHost(type, [holderOf(this)[key], holderOf(this)[highKeyOf(key)]]));
    },
    set(value: unknown): void {
      enterGuest(machine, () => {
        const [lane, high] = javaFromHost(type, value);
        holderOf(this)[key] = lane;
        if (type === 'J') holderOf(this)[highKeyOf(key)] = high;
      });
    },
  });
}

/** A map gives pairs, as JavaScript's does. */
function itemsForHost(object: JavaObject): unknown[] {
  const isMap = object.type.supertypes.has('Ljava/util/Map;');
  const items: unknown[] = [];
  const iterator = (isMap ? (object as MapLike).keySet$() : (object as CollectionLike)).iterator$();
  while (iterator.hasNext$()) {
    const item = iterator.next$();
    items.push(
      isMap ? [referenceToHost(item), referenceToHost((object as MapLike).get$Object(item))] : referenceToHost(item),
    );
  }
  return items;
}

function exposeProtocols(machine: DexMachine, { supertypes }: DexType, prototype: object): void {
  const through = <Result>(action: (object: JavaObject) => Result) =>
    function (this: unknown): Result {
      return enterGuest(machine, () => action(objectOfHandle(this) as JavaObject));
    };
  defineMember(prototype, 'toString', through(textOfRef));
  if (supertypes.has('Ljava/lang/Iterable;') || supertypes.has('Ljava/util/Map;')) {
    Object.assign(prototype, { [Symbol.iterator]: through((object) => itemsForHost(object)[Symbol.iterator]()) });
  }
}

/** The class's own methods first, then those of its superclasses and interfaces. */
function instanceMethodsOf(type: DexType): MethodDescription[] {
  const types = new Set([type]);
  for (const { parent, interfaces } of types) for (const base of [parent ?? type, ...interfaces]) types.add(base);
  const methods = flatMapped([...types], ({ description }) => description?.methods ?? []);
  return methods.filter(([name, , flags]) => !(flags & ACCESS_STATIC) && name !== '<init>');
}

function createFace(machine: DexMachine, type: DexType): () => object {
  const { methods = [], statics = [], fields = [] } = type.description ?? {};
  const constructors = methods.filter(([name]) => name === '<init>');
  function Face(...args: unknown[]): object {
    if (constructors.length === 0) throw new TypeError(`${javaNameOf(type.descriptor)} has no constructor here`);
    return enterGuest(machine, () => callFromHost(type, constructors, undefined, args)) as object;
  }
  Face.prototype = Object.create(type.parent ? faceOf(type.parent).prototype : Object.prototype);
  const readyStatics = (): Members => {
    dexInitialise(machine.staticsOf(type));
    return machine.staticsOf(type);
  };
  for (const field of statics) exposeField(machine, Face, field, readyStatics);
  for (const field of fields) exposeField(machine, Face.prototype, field, (self) => objectOfHandle(self) as never);
  exposeProtocols(machine, type, Face.prototype);
  const staticMethods = methods.filter(([name, , flags]) => flags & ACCESS_STATIC && name !== '<clinit>');
  exposeMethods(machine, type, Face, [...constructors, ...staticMethods]);
  exposeMethods(machine, type, Face.prototype, instanceMethodsOf(type));
  return Face;
}

function faceOf(type: DexType): () => object {
  const machine = currentMachine();
  const { faces } = machine.stateOf(createHandleTables);
  if (!faces.has(type)) faces.set(type, createFace(machine, type));
  return faces.get(type) as () => object;
}

/** An instance's exports: its classes by name, each loaded when it is first asked for. */
export function exposeClasses(machine: DexMachine, descriptors: Iterable<string>): Record<string, unknown> {
  const exports = Object.create(null);
  for (const descriptor of descriptors) {
    const get = (): unknown => withMachine(machine, () => faceOf(machine.typeNamed(descriptor)));
    Object.defineProperty(exports, javaNameOf(descriptor), { get, enumerable: true, configurable: true });
  }
  return Object.freeze(exports);
}
