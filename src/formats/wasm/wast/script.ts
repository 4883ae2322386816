// Parses the directives of a specification script.

import { decodeUtf8 } from '../../../../runtime/utf8.ts';
import { InputError } from '../../../support/errors.ts';
import { assemble, assembleFields } from '../text/assemble.ts';
import type { Parser } from '../text/parser.ts';
import { type NumberValue, type Pattern, type ReferencePattern, readPattern, readSinglePattern } from './patterns.ts';

export interface ModuleSource {
  readonly kind: 'module';
  readonly id: string | undefined;
  /** A definition is not instantiated. */
  readonly isDefinition: boolean;
  /** Assembles the module if it is text, which may throw the error that an assertion expects. */
  bytes(): Uint8Array;
}

export type Argument = NumberValue | ReferencePattern;

export interface Action {
  readonly kind: 'invoke' | 'get';
  readonly instance: string | undefined;
  readonly name: string;
  readonly arguments: readonly Argument[];
}

export interface InstanceCommand {
  readonly kind: 'instance';
  readonly id: string | undefined;
  readonly definition: string | undefined;
}

export type Command = ModuleSource | InstanceCommand | Action;

const ERROR_ASSERTIONS = [
  'assert_malformed',
  'assert_invalid',
  'assert_unlinkable',
  'assert_trap',
  'assert_exhaustion',
  'assert_exception',
] as const;

export interface ErrorAssertion {
  readonly kind: (typeof ERROR_ASSERTIONS)[number];
  readonly command: Command;
  readonly message: string;
}

export type Directive =
  | Command
  | ErrorAssertion
  | { readonly kind: 'assert_return'; readonly action: Action; readonly expected: readonly Pattern[] }
  | { readonly kind: 'register'; readonly name: string; readonly instance: string | undefined };

export function readDirective(parser: Parser): Directive {
  if (parser.accept('open', 'assert_return')) {
    return {
      kind: 'assert_return',
      action: readAction(parser),
      expected: parser.untilClose(() => readPattern(parser)),
    };
  }
  if (parser.accept('open', 'register')) {
    return closing(parser, { kind: 'register', name: parser.name(), instance: parser.optionalId() });
  }
  const kind = ERROR_ASSERTIONS.find((keyword) => parser.accept('open', keyword));
  if (kind === undefined) return readCommand(parser);
  return closing(parser, {
    kind,
    command: readCommand(parser),
    message: kind === 'assert_exception' ? '' : parser.name(),
  });
}

function closing(parser: Parser, directive: Directive): Directive {
  parser.close();
  return directive;
}

function readCommand(parser: Parser): Command {
  if (!parser.accept('open', 'module')) return readAction(parser, 'a directive');
  const command = parser.accept('word', 'instance') ? readInstance(parser) : readModule(parser);
  parser.close();
  return command;
}

function readInstance(parser: Parser): InstanceCommand {
  return { kind: 'instance', id: parser.optionalId(), definition: parser.optionalId() };
}

function readModule(parser: Parser): ModuleSource {
  const header = {
    kind: 'module',
    isDefinition: parser.accept('word', 'definition'),
    id: parser.optionalId(),
  } as const;
  if (parser.accept('word', 'binary')) {
    const bytes = parser.strings();
    return { ...header, bytes: () => bytes };
  }
  if (parser.accept('word', 'quote')) {
    const quoted = parser.strings();
    return { ...header, bytes: () => assembleQuoted(quoted) };
  }
  const { mark } = parser;
  while (!parser.at('close')) parser.skip();
  const bytes = (): Uint8Array => {
    parser.rewind(mark);
    const assembly = assembleFields(parser, header.id);
    if (!parser.at('close')) parser.unexpected('a module field');
    return assembly.bytes;
  };
  return { ...header, bytes };
}

function assembleQuoted(quoted: Uint8Array): Uint8Array {
  const text = decodeUtf8(quoted);
  if (text === undefined) throw new InputError('malformed', 'malformed UTF-8 encoding');
  return assemble(text);
}

function readAction(parser: Parser, expected = '(invoke or (get'): Action {
  const kind = (['invoke', 'get'] as const).find((word) => parser.accept('open', word)) ?? parser.unexpected(expected);
  const instance = parser.optionalId();
  return { kind, instance, name: parser.name(), arguments: parser.untilClose(() => readArgument(parser)) };
}

function readArgument(parser: Parser): Argument {
  const { start } = parser;
  const pattern = readSinglePattern(parser);
  const refuse = (): never => parser.fail('unexpected token: an argument must be a value, not a pattern', start);
  if (pattern.kind === 'reference') return pattern.sort === 'null' || pattern.host !== undefined ? pattern : refuse();
  let bits = 0n;
  for (const lane of pattern.lanes.toReversed()) {
    bits = (bits << BigInt(pattern.laneType.width)) | (typeof lane === 'bigint' ? lane : refuse());
  }
  return { type: pattern.type, bits };
}
