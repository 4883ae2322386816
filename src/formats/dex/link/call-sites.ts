// The instructions of java.lang.invoke. Each becomes a call of the static method of a class that is made for it, as if
// D8 had desugared it, so neither engine knows of them.

import { ACCESS_PUBLIC, ACCESS_STATIC, javaNameOf } from '../../../../runtime/dex/descriptors.ts';
import { InputError } from '../../../support/errors.ts';
import {
  argumentTypes,
  type CallSite,
  type ClassDefinition,
  descriptorOf,
  type EncodedValue,
  type Field,
  type Instruction,
  isReference,
  type Method,
  type MethodHandle,
  type MethodRef,
  OBJECT,
  type Prototype,
  STRING,
} from '../model.ts';
import { buildMethod, type CodeBuilder, type Local } from './code-builder.ts';

const BUILDER = 'Ljava/lang/StringBuilder;';
const METHOD_HANDLE = 'Ljava/lang/invoke/MethodHandle;';
const METHOD_TYPE = 'Ljava/lang/invoke/MethodType;';
const OBJECTS = `[${OBJECT}`;

/** The flags of `altMetafactory`. */
const IS_SERIALIZABLE = 1;
const HAS_MARKERS = 2;
const HAS_BRIDGES = 4;

/** Its first method is the one to call. */
type Replacement = Pick<ClassDefinition, 'methods'> & Partial<ClassDefinition>;

function entryPoint(owner: string, prototype: Prototype, write: Parameters<typeof buildMethod>[2]): Method {
  return buildMethod({ owner, name: 'run', params: prototype.params, result: prototype.result }, true, write);
}

function malformed(reason: string): never {
  throw new InputError('invalid', reason);
}

function prototypeOf(handle: MethodHandle): Prototype {
  if ('field' in handle) {
    const { owner, type } = handle.field;
    const params = handle.action[0] === 'i' ? [owner] : [];
    return handle.action.endsWith('get') ? { params, result: type } : { params: [...params, type], result: 'V' };
  }
  const { action, method } = handle;
  if (action === 'new') return { params: method.params, result: method.owner };
  return { params: argumentTypes(method, action === 'static'), result: method.result };
}

function invokeHandle(out: CodeBuilder, handle: MethodHandle, given: readonly Local[]): Local {
  const { params } = prototypeOf(handle);
  if (params.length !== given.length) malformed('a method handle does not suit its call site');
  const args = given.map((arg, position) => out.convert(arg, params[position]));
  if ('field' in handle) return out.access(handle.action, handle.field, args);
  return handle.action === 'new' ? out.construct(handle.method, args) : out.call(handle.action, handle.method, args);
}

function takeExtra<Kind extends EncodedValue['kind']>(
  extras: EncodedValue[],
  kind: Kind,
): EncodedValue & { kind: Kind } {
  const extra = extras.shift();
  return extra?.kind === kind ? (extra as never) : malformed(`a call site lacks an argument of the kind ${kind}`);
}

/** A constant: `create` runs once, when the class is initialised. */
function singleton(owner: string, type: string, create: (out: CodeBuilder) => Local): Replacement {
  const field: Field = { owner, name: 'instance', type, flags: ACCESS_STATIC };
  const initialiser = { owner, name: '<clinit>', params: [], result: 'V' };
  return {
    fields: [field],
    methods: [
      entryPoint(owner, { params: [], result: type }, (out) => out.access('sget', field, [])),
      buildMethod(initialiser, true, (out) => out.access('sput', field, [create(out)])),
    ],
  };
}

function lambda(owner: string, site: CallSite): Replacement {
  const extras = [...site.extras];
  const erased = takeExtra(extras, 'prototype').value;
  const target = takeExtra(extras, 'handle').value;
  const exact = takeExtra(extras, 'prototype').value;
  const flags = extras.length === 0 ? 0 : takeExtra(extras, 'number').value;
  const takeList = (flag: number): EncodedValue[] =>
    flags & flag ? extras.splice(0, takeExtra(extras, 'number').value) : [];
  const markers = takeList(HAS_MARKERS).map((marker) => takeExtra([marker], 'type').value);
  const bridges = takeList(HAS_BRIDGES).map((bridge) => takeExtra([bridge], 'prototype').value);
  const interfaces = [site.result, ...markers, ...(flags & IS_SERIALIZABLE ? ['Ljava/io/Serializable;'] : [])];
  if (interfaces.some((type) => type[0] !== 'L')) malformed('a lambda must implement an interface');

  const captured = site.params.map((type, position): Field => ({ owner, name: `captured${position}`, type, flags: 0 }));
  const implement = ({ params, result }: Prototype): Method =>
    buildMethod({ owner, name: site.name, params, result }, false, (out, [self, ...args]) => {
      const held = captured.map((field) => out.access('iget', field, [self]));
      const given = args.map((arg, position) => out.convert(arg, exact.params[position] ?? arg.type));
      const returned = invokeHandle(out, target, [...held, ...given]);
      return returned.type === 'V' || exact.result === 'V' ? returned : out.convert(returned, exact.result);
    });
  const create = (out: CodeBuilder, values: readonly Local[] = []): Local => {
    const object = out.produce('new-instance', site.result, {}, { type: owner });
    for (const [position, field] of captured.entries()) out.access('iput', field, [object, values[position]]);
    return object;
  };
  const { fields, methods } =
    captured.length === 0
      ? singleton(owner, site.result, create)
      : { fields: captured, methods: [entryPoint(owner, site, create)] };
  return { interfaces, fields, methods: [...methods, ...[erased, ...bridges].map(implement)] };
}

/** In a recipe, U+0001 stands for the next argument and U+0002 for the next constant. */
function concatenation(owner: string, site: CallSite): Replacement {
  const extras = [...site.extras];
  const recipe = extras.length === 0 ? '\x01'.repeat(site.params.length) : takeExtra(extras, 'string').value;
  const write = (out: CodeBuilder, args: Local[]): Local => {
    const builder = out.construct({ owner: BUILDER, name: '<init>', params: [], result: 'V' }, []);
    const append = (value: Local): void => {
      const type = isReference(value.type) ? OBJECT : value.type.replace(/[BS]/, 'I');
      out.call('virtual', { owner: BUILDER, name: 'append', params: [type], result: BUILDER }, [builder, value]);
    };
    for (const [position, section] of recipe.split('\x01').entries()) {
      if (position > 0) append(args.shift() ?? malformed('a recipe needs more arguments than it has'));
      const text = section.replaceAll('\x02', () => takeExtra(extras, 'string').value);
      if (text !== '') append(out.string(text));
    }
    return out.call('virtual', { owner: BUILDER, name: 'toString', params: [], result: STRING }, [builder]);
  };
  return { methods: [entryPoint(owner, site, write)] };
}

function customCall(owner: string, site: CallSite): Replacement {
  const factory = 'method' in site.bootstrap ? site.bootstrap.method : site.bootstrap.field;
  if (factory.owner === 'Ljava/lang/invoke/LambdaMetafactory;') return lambda(owner, site);
  if (factory.owner === 'Ljava/lang/invoke/StringConcatFactory;') return concatenation(owner, site);
  throw new InputError('unsupported', `the bootstrap method ${javaNameOf(factory.owner)}.${factory.name}`);
}

function handleConstant(owner: string, handle: MethodHandle): Replacement {
  const prototype = prototypeOf(handle);
  const { fields, methods } = singleton(owner, METHOD_HANDLE, (out) =>
    out.construct({ owner, name: '<init>', params: [STRING], result: 'V' }, [out.string(descriptorOf(prototype))]),
  );
  const invoke = buildMethod(
    { owner, name: 'invokeBoxed', params: [OBJECTS], result: OBJECT },
    false,
    (out, [, array]) => {
      const args = prototype.params.map((_, position) =>
        out.produce('aget-object', OBJECT, { b: array.register, c: out.integer(position).register }),
      );
      return invokeHandle(out, handle, args);
    },
  );
  return { parent: METHOD_HANDLE, fields, methods: [...methods, invoke] };
}

function typeConstant(owner: string, prototype: Prototype): Replacement {
  const params = [STRING, 'Ljava/lang/ClassLoader;'];
  const parse = { owner: METHOD_TYPE, name: 'fromMethodDescriptorString', params, result: METHOD_TYPE };
  return singleton(owner, METHOD_TYPE, (out) =>
    out.call('static', parse, [out.string(descriptorOf(prototype)), out.integer(0)]),
  );
}

function polymorphicCall(owner: string, method: MethodRef, prototype: Prototype): Replacement {
  if (method.owner !== METHOD_HANDLE) throw new InputError('unsupported', `${javaNameOf(method.owner)}.${method.name}`);
  const write = (out: CodeBuilder, [handle, ...args]: Local[]): Local => {
    const array = out.produce('new-array', OBJECTS, { b: out.integer(args.length).register }, { type: OBJECTS });
    for (const [position, arg] of args.entries()) {
      out.produce('aput-object', 'V', {
        a: out.convert(arg, OBJECT).register,
        b: array.register,
        c: out.integer(position).register,
      });
    }
    const invoke = { owner: METHOD_HANDLE, name: 'invokeAs', params: [STRING, 'Z', OBJECTS], result: OBJECT };
    const isExact = out.integer(Number(method.name === 'invokeExact'));
    return out.call('virtual', invoke, [handle, out.string(descriptorOf(prototype)), isExact, array]);
  };
  return { methods: [entryPoint(owner, { ...prototype, params: [METHOD_HANDLE, ...prototype.params] }, write)] };
}

function replacementFor(owner: string, { opcode, operands }: Instruction): Replacement {
  if (opcode.kind === 'invoke-custom') return customCall(owner, operands.site);
  if (opcode.kind === 'const-method-handle') return handleConstant(owner, operands.handle);
  if (opcode.kind === 'const-method-type') return typeConstant(owner, operands.prototype);
  return polymorphicCall(owner, operands.method, operands.prototype);
}

/** Throws an `InputError` if the call site is malformed, or has a bootstrap method of its own. */
export function classForSite(name: string, instruction: Instruction): ClassDefinition {
  const defaults = { name, flags: ACCESS_PUBLIC, parent: OBJECT, interfaces: [], annotations: [], fields: [] };
  return { ...defaults, ...replacementFor(name, instruction) };
}
