// Finds the field or method that an instruction names, which may be declared in any supertype of the class it names.

import {
  ACCESS_ABSTRACT,
  ACCESS_INTERFACE,
  ACCESS_STATIC,
  isPlatformClass,
  javaNameOf,
} from '../../../../runtime/dex/descriptors.ts';
import type { VirtualMachineFault } from '../../../../runtime/dex/faults.ts';
import { type FieldRef, type Method, type MethodRef, OBJECT, spellField, spellMethod } from '../model.ts';
import {
  type ClassLoader,
  type ForeignClass,
  foreignBaseOf,
  type GuestClass,
  hasLibraryMethod,
  interfacesOf,
  isAbstract,
  isInterface,
  isVirtual,
  keyOf,
  type LinkedClass,
  lineageOf,
  mostSpecificMethods,
  publicKeyOf,
  selectDefault,
  signatureOf,
} from './classes.ts';
import { LIBRARY, type LibraryEntry, libraryNameOf, PROTECTED_FIELDS } from './library.ts';

/** What Java throws, or `unsupported` for a gap of ours. */
export type Fault = VirtualMachineFault | 'unsupported';

/** Something that goes wrong only if the instruction is reached. */
export interface Failure {
  readonly kind: 'failure';
  readonly fault: Fault;
  readonly message: string;
}

/** A member that the host may supply. If it does not, that is the `fault`. */
export interface HostMember {
  readonly kind: 'host';
  readonly fault: Fault;
  /** The classes under whose names the host may list it, with a `.` between them. */
  readonly owners: string;
}

export type FieldTarget =
  | { readonly kind: 'instance'; readonly key: string }
  | { readonly kind: 'static'; readonly owner: GuestClass; readonly key: string }
  | { readonly kind: 'library'; readonly owner: LibraryEntry; readonly key: string }
  | HostMember
  | Failure;

export type CallTarget =
  /** Through the receiver's prototype. Unless it `isCertain`, a receiver may lack the method. */
  | { readonly kind: 'dispatch'; readonly key: string; readonly isCertain: boolean }
  | { readonly kind: 'guest'; readonly method: Method }
  | { readonly kind: 'library'; readonly owner: LibraryEntry; readonly key: string }
  | HostMember
  | Failure;

export type Allocation = LinkedClass | Failure;

export const failure = (fault: Fault, message: string): Failure => ({ kind: 'failure', fault, message });

const wrongKind = (member: string, isStatic: boolean): Failure =>
  failure('IncompatibleClassChangeError', `${member} is ${isStatic ? 'not ' : ''}static`);

function unloadable({ name, reason }: LinkedClass & { reason?: string }): Failure | undefined {
  return reason === undefined ? undefined : failure('NoClassDefFoundError', `${javaNameOf(name)}: ${reason}`);
}

function absent(start: LinkedClass, ifLoaded: Fault): HostMember | Failure {
  const base = foreignBaseOf(start);
  let fault = base.kind === 'missing' ? 'NoClassDefFoundError' : ifLoaded;
  if (isPlatformClass(base.name) && (base === start || base.name !== OBJECT)) fault = 'unsupported';
  const owners = [...lineageOf(start), base].map(({ name }) => name).join('.');
  return unloadable(base) ?? { kind: 'host', fault, owners };
}

/** The library's classes among a class and its superclasses. */
function libraryLineageOf(base: ForeignClass): LibraryEntry[] {
  const lineage: LibraryEntry[] = [];
  for (let type = base.kind === 'library' ? base.value.type : undefined; type; type = type.parent) {
    const entry = LIBRARY.get(type.descriptor);
    if (entry) lineage.push(entry);
  }
  return lineage;
}

export function resolveField(loader: ClassLoader, field: FieldRef, isStatic: boolean, isWrite: boolean): FieldTarget {
  const { name, type } = field;
  const start = loader.classNamed(field.owner);
  const searched = new Set<LinkedClass>();
  const search = (owner: LinkedClass): FieldTarget | undefined => {
    if (owner.kind !== 'guest' || searched.has(owner)) return undefined;
    searched.add(owner);
    for (const [own, key] of owner.fieldKeys) {
      if (own.name !== name || own.type !== type) continue;
      if (Boolean(own.flags & ACCESS_STATIC) !== isStatic) return wrongKind(spellField(field), isStatic);
      return isStatic ? { kind: 'static', owner, key } : { kind: 'instance', key };
    }
    return [...owner.interfaces, owner.parent].map(search).find(Boolean);
  };
  const found = search(start);
  if (found) return found;

  for (const owner of libraryLineageOf(foreignBaseOf(start))) {
    const isConstant = Object.getOwnPropertyDescriptor(owner.value, name)?.get !== undefined;
    if (isStatic && !isWrite && isConstant) return { kind: 'library', owner, key: name };
    if (!isStatic && PROTECTED_FIELDS[owner.value.type.descriptor]?.includes(name))
      return { kind: 'instance', key: name };
  }
  const missing = absent(start, 'NoSuchFieldError');
  if (missing.kind === 'failure' || (isStatic && !isWrite)) return missing;
  return failure(missing.fault, `the field ${javaNameOf(field.owner)}.${name}`);
}

function findDeclared(start: LinkedClass, method: MethodRef): Method | undefined {
  const signature = signatureOf(method);
  return lineageOf(start)
    .map(({ methods }) => methods.get(signature))
    .find(Boolean);
}

function resolveStatic(start: LinkedClass, method: MethodRef): CallTarget {
  const key = libraryNameOf(method) ?? '';
  const owner = libraryLineageOf(foreignBaseOf(start)).find(({ value }) => key in value);
  return owner ? { kind: 'library', owner, key } : absent(start, 'NoSuchMethodError');
}

/** A call of one particular implementation that no class of the guest declares. */
function resolveInherited(loader: ClassLoader, start: LinkedClass, method: MethodRef): CallTarget {
  const key = libraryNameOf(method) ?? '';
  const base = foreignBaseOf(start);
  const object = loader.classNamed(OBJECT);
  if (method.name === '<init>' && base.kind === 'missing') return absent(start, 'NoSuchMethodError');
  if (base.kind === 'library' && hasLibraryMethod(base, key)) return { kind: 'library', owner: base, key };
  const chosen = selectDefault(mostSpecificMethods(start, signatureOf(method)));
  if (chosen) return { kind: 'guest', method: chosen };
  const owner = [...interfacesOf(start), object].find((each) => each.kind === 'library' && hasLibraryMethod(each, key));
  return owner?.kind === 'library' ? { kind: 'library', owner, key } : absent(start, 'NoSuchMethodError');
}

function resolveVirtual(start: LinkedClass, method: MethodRef, declared: Method | undefined): CallTarget {
  if (declared && !isVirtual(declared)) return { kind: 'guest', method: declared };
  const isClass =
    start.kind === 'guest'
      ? !isInterface(start)
      : start.kind === 'library' && !(start.value.type.flags & ACCESS_INTERFACE);
  if (declared) return { kind: 'dispatch', key: keyOf(declared), isCertain: isClass && !isAbstract(declared) };
  const key = publicKeyOf(method);
  const base = foreignBaseOf(start);
  const isInherited = hasLibraryMethod(base, key);
  const isWhollyKnown =
    base.name === OBJECT && start.kind === 'guest' && interfacesOf(start).every(({ kind }) => kind === 'guest');
  if (isWhollyKnown && !isInherited && mostSpecificMethods(start, signatureOf(method)).length === 0) {
    return absent(start, 'NoSuchMethodError');
  }
  return unloadable(start) ?? { kind: 'dispatch', key, isCertain: isClass && isInherited };
}

/** `style` is the last word of the instruction's name. */
export function resolveCall(loader: ClassLoader, caller: MethodRef, style: string, method: MethodRef): CallTarget {
  let start = loader.classNamed(method.owner);
  const own = loader.classNamed(caller.owner) as GuestClass;
  const namesInterface = start.kind === 'guest' ? isInterface(start) : interfacesOf(own).includes(start);
  if (style === 'super' && !namesInterface) start = own.parent;

  const declared = findDeclared(start, method);
  const isStatic = style === 'static';
  if (declared && Boolean(declared.flags & ACCESS_STATIC) !== isStatic) return wrongKind(spellMethod(method), isStatic);
  if (style === 'virtual' || style === 'interface') return resolveVirtual(start, method, declared);
  if (declared) return { kind: 'guest', method: declared };
  return isStatic ? resolveStatic(start, method) : resolveInherited(loader, start, method);
}

export function resolveAllocation(loader: ClassLoader, name: string): Allocation {
  const linked = loader.classNamed(name);
  if (linked.kind === 'missing') return unloadable(linked) ?? linked;
  const flags = linked.kind === 'guest' ? linked.definition.flags : linked.value.type.flags;
  return flags & (ACCESS_ABSTRACT | ACCESS_INTERFACE) ? failure('InstantiationError', javaNameOf(name)) : linked;
}
