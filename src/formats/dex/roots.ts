// Chooses the methods that a user names: with --keep, --invoke or --main.

import { ACCESS_STATIC, descriptorOfClass, javaNameOf } from '../../../runtime/dex/descriptors.ts';
import { InputError, listNames, UsageError } from '../../support/errors.ts';
import { type ClassLoader, type GuestClass, lineageOf, signatureOf } from './link/classes.ts';
import type { Method } from './model.ts';

const MAIN_SIGNATURE = 'main([Ljava/lang/String;)V';

function loadAll(loader: ClassLoader, names: Iterable<string>): GuestClass[] {
  return Array.from(names, (name) => loader.classNamed(name)).filter((each) => each.kind === 'guest');
}

/** A `*` stands for any text. The time is linear, whatever the pattern. */
function matchesPattern(pattern: string, text: string): boolean {
  const [first, ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined || !text.startsWith(first)) return text === pattern;
  let position = first.length;
  for (const part of parts) {
    position = text.indexOf(part, position);
    if (position < 0) return false;
    position += part.length;
  }
  return text.length - last.length >= position && text.endsWith(last);
}

function methodsMatching(loader: ClassLoader, pattern: string): Method[] {
  const [prefix] = pattern.split('*');
  const mayMatch = (descriptor: string): boolean => {
    const name = `${javaNameOf(descriptor)}.`;
    return name.startsWith(prefix) || prefix.startsWith(name);
  };
  const methods = loadAll(loader, [...loader.entries.keys()].filter(mayMatch)).flatMap((owner) => {
    const name = javaNameOf(owner.name);
    if (matchesPattern(pattern, name)) return lineageOf(owner).flatMap(({ definition }) => definition.methods);
    return owner.definition.methods.filter((method) =>
      [method.name, signatureOf(method)].some((member) => matchesPattern(pattern, `${name}.${member}`)),
    );
  });
  if (methods.length === 0) throw new UsageError(`--keep ${JSON.stringify(pattern)} matches no method`);
  return methods;
}

/** Without patterns, every method. */
export function keptMethods(loader: ClassLoader, patterns: readonly string[] | undefined): Method[] {
  if (patterns !== undefined) return patterns.flatMap((pattern) => methodsMatching(loader, pattern));
  return loadAll(loader, loader.entries.keys()).flatMap(({ definition }) => definition.methods);
}

function requireClass(loader: ClassLoader, name: string): GuestClass {
  const linked = loader.classNamed(descriptorOfClass(name));
  if (linked.kind === 'guest') return linked;
  if (linked.kind === 'missing' && linked.reason)
    throw new InputError('malformed', `${name} cannot be loaded: ${linked.reason}`);
  throw new UsageError(`the program has no class ${JSON.stringify(name)}`);
}

/** `name` is `class.method`, perhaps with a descriptor. */
export function staticMethodsNamed(loader: ClassLoader, name: string): Method[] {
  const dot = name.lastIndexOf('.');
  if (dot <= 0) throw new UsageError(`--invoke takes CLASS.METHOD, not ${JSON.stringify(name)}`);
  const member = name.slice(dot + 1);
  const { methods } = requireClass(loader, name.slice(0, dot)).definition;
  const statics = methods.filter((method) => method.flags & ACCESS_STATIC && method.name !== '<clinit>');
  const found = statics.filter((method) => method.name === member || signatureOf(method) === member);
  if (found.length > 0) return found;
  const others =
    statics.length === 0 ? 'it has none' : `it has ${listNames([...new Set(statics.map((each) => each.name))])}`;
  throw new UsageError(`${name.slice(0, dot)} has no static method ${JSON.stringify(member)}; ${others}`);
}

function mainOf({ methods }: GuestClass): Method[] {
  const main = methods.get(MAIN_SIGNATURE);
  return main && main.flags & ACCESS_STATIC ? [main] : [];
}

/** That of the named class, or else of `Main`, or else the only one. */
export function findMain(loader: ClassLoader, className: string | undefined): Method {
  const preferred = className === undefined ? loadAll(loader, ['LMain;']) : [requireClass(loader, className)];
  let mains = preferred.flatMap(mainOf);
  if (mains.length === 0 && className === undefined) mains = loadAll(loader, loader.entries.keys()).flatMap(mainOf);
  if (mains.length === 1) return mains[0];
  if (mains.length === 0)
    throw new UsageError(`${className ?? 'the program'} has no main method; name a static method with --invoke`);
  throw new UsageError(
    `several classes have a main method; choose with --main: ${listNames(mains.map(({ owner }) => javaNameOf(owner)))}`,
  );
}
