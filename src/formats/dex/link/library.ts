// The core library as the linker sees it: which classes and members the runtime has, and under what names.

import * as bufferedStreams from '../../../../runtime/dex/io/buffered-streams.ts';
import * as dataStreams from '../../../../runtime/dex/io/data-streams.ts';
import * as printStream from '../../../../runtime/dex/io/print-stream.ts';
import * as streams from '../../../../runtime/dex/io/streams.ts';
import * as boxes from '../../../../runtime/dex/lang/boxes.ts';
import * as character from '../../../../runtime/dex/lang/character.ts';
import * as charset from '../../../../runtime/dex/lang/charset.ts';
import * as classes from '../../../../runtime/dex/lang/class.ts';
import * as floats from '../../../../runtime/dex/lang/floats.ts';
import * as integers from '../../../../runtime/dex/lang/integers.ts';
import * as coreInterfaces from '../../../../runtime/dex/lang/interfaces.ts';
import * as long from '../../../../runtime/dex/lang/long.ts';
import * as math from '../../../../runtime/dex/lang/math.ts';
import * as methodHandles from '../../../../runtime/dex/lang/method-handles.ts';
import * as reflectArray from '../../../../runtime/dex/lang/reflect-array.ts';
import * as stackTrace from '../../../../runtime/dex/lang/stack-trace.ts';
import * as string from '../../../../runtime/dex/lang/string.ts';
import * as stringBuilder from '../../../../runtime/dex/lang/string-builder.ts';
import * as system from '../../../../runtime/dex/lang/system.ts';
import * as throwable from '../../../../runtime/dex/lang/throwable.ts';
import * as object from '../../../../runtime/dex/object.ts';
import * as messageDigest from '../../../../runtime/dex/security/message-digest.ts';
import {
  dexFallbacks,
  type LibraryClass,
  libraryMethodsOf,
  typeOfLibraryClass,
} from '../../../../runtime/dex/types.ts';
import * as abstractCollections from '../../../../runtime/dex/util/abstract-collections.ts';
import * as abstractMaps from '../../../../runtime/dex/util/abstract-maps.ts';
import * as arrays from '../../../../runtime/dex/util/arrays.ts';
import * as base64 from '../../../../runtime/dex/util/base64.ts';
import * as collections from '../../../../runtime/dex/util/collections.ts';
import * as functions from '../../../../runtime/dex/util/functions.ts';
import * as hashMaps from '../../../../runtime/dex/util/hash-maps.ts';
import * as interfaces from '../../../../runtime/dex/util/interfaces.ts';
import * as lists from '../../../../runtime/dex/util/lists.ts';
import * as objects from '../../../../runtime/dex/util/objects.ts';
import * as optional from '../../../../runtime/dex/util/optional.ts';
import * as queues from '../../../../runtime/dex/util/queues.ts';
import * as random from '../../../../runtime/dex/util/random.ts';
import * as treeMaps from '../../../../runtime/dex/util/tree-maps.ts';
import type { MethodRef } from '../model.ts';

// biome-ignore format: a list of short names
const MODULES: readonly object[] = [
  object, boxes, character, charset, classes, floats, integers, coreInterfaces, long, math, methodHandles, string,
  stringBuilder, system, throwable, bufferedStreams, dataStreams, printStream, streams, abstractCollections,
  abstractMaps, arrays, base64, collections, hashMaps, interfaces, lists, objects, queues, random, treeMaps,
  functions, optional, reflectArray, stackTrace, messageDigest,
];

export interface LibraryEntry {
  /** As the runtime exports it. */
  readonly exportName: string;
  readonly value: LibraryClass;
}

/** By descriptor. */
export const LIBRARY: ReadonlyMap<string, LibraryEntry> = new Map(
  MODULES.flatMap((module) => Object.entries(module))
    .filter(([exportName]) => exportName.startsWith('Java'))
    .map(([exportName, value]) => [typeOfLibraryClass(value).descriptor, { exportName, value }]),
);

/** The fields that Java's classes leave open to their subclasses. Each is a property of the same name. */
export const PROTECTED_FIELDS: Readonly<Record<string, readonly string[]>> = {
  'Ljava/io/FilterInputStream;': ['in'],
  'Ljava/io/FilterOutputStream;': ['out'],
  'Ljava/io/ByteArrayInputStream;': ['buf', 'pos', 'count', 'mark'],
  'Ljava/io/ByteArrayOutputStream;': ['buf', 'count'],
  'Ljava/io/BufferedInputStream;': ['buf', 'pos', 'count', 'markpos', 'marklimit'],
  'Ljava/io/BufferedOutputStream;': ['buf', 'count'],
  'Ljava/io/DataOutputStream;': ['written'],
  'Ljava/util/AbstractList;': ['modCount'],
};

function methodsIn(prototype: object): string[] {
  return prototype === dexFallbacks
    ? []
    : [...libraryMethodsOf(prototype), ...methodsIn(Object.getPrototypeOf(prototype))];
}

/** The name of every virtual method that the library defines or calls. */
export const LIBRARY_KEYS: ReadonlySet<string> = new Set(
  [...LIBRARY.values()].flatMap(({ value }) => [...methodsIn(value.prototype), ...(value.type.abstractMethods ?? [])]),
);

function abbreviate(type: string): string | undefined {
  if (type[0] === '[') return abbreviate(type.slice(1))?.concat('Array');
  return type.length === 1 ? type : /^Ljava\/(?:lang|util|io|nio|security)\/(?:\w+\/)*([\w$]+);$/.exec(type)?.[1];
}

/** The name that the library would give a method, if it could have such a method at all. */
export function libraryNameOf({ name, params }: MethodRef): string | undefined {
  const types = params.map(abbreviate);
  const isPlain = name === '<init>' || (/^[a-z][a-zA-Z\d]*$/.test(name) && name !== 'new');
  return isPlain && !types.includes(undefined) ? `${name === '<init>' ? 'new' : name}$${types.join('$')}` : undefined;
}
