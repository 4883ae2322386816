// Runs a specification script (.wast) on any engine, and says which directives failed.

import { InputError } from '../../../support/errors.ts';
import { F32, F64, isNaNBits } from '../../../support/number-literals.ts';
import { assemble } from '../text/assemble.ts';
import { Parser } from '../text/parser.ts';
import { isModuleField } from '../text/vocabulary.ts';
import { describeError, describeExpectedError, judgeError } from './expected-errors.ts';
import { differsInNaNBitsOnly, matches, type Pattern, showPattern, showValue } from './patterns.ts';
import { type Action, type Argument, type Directive, type ErrorAssertion, readDirective } from './script.ts';
import { type ScriptEngine, ScriptError, Store } from './store.ts';

export interface Finding {
  /**
   * - `failure`: the directive failed, or could not run.
   * - `nan-bits`: it failed, but only in the sign or the payload of a NaN.
   * - `wording`: it passed with the right kind of error, in other words than the script's.
   */
  readonly kind: 'failure' | 'nan-bits' | 'wording';
  readonly line: number;
  readonly message: string;
}

export interface ScriptReport {
  /** Counts directives, whether they are assertions or not. */
  readonly passed: number;
  readonly failed: number;
  readonly findings: readonly Finding[];
}

type Outcome = Omit<Finding, 'line'> | undefined;

export function runScript(text: string, engine: ScriptEngine): ScriptReport {
  const store = new Store(engine);
  const findings: Finding[] = [];
  let total = 0;
  try {
    for (const { line, read } of directivesOf(text)) {
      total++;
      const outcome = attempt(read, store);
      if (outcome !== undefined) findings.push({ ...outcome, line });
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    total++;
    const line = error.place !== undefined && 'line' in error.place ? error.place.line : 1;
    findings.push({ kind: 'failure', line, message: `cannot go on with the script: ${error.reason}` });
  }
  const failed = findings.filter(({ kind }) => kind !== 'wording').length;
  return { passed: total - failed, failed, findings };
}

/** Finds where each directive ends before parsing it, so that a fault in one does not hide the rest. */
export function* directivesOf(text: string): Generator<{ line: number; read: () => Directive }> {
  const parser = new Parser(text);
  if (parser.at('end')) parser.fail('it has no directives');
  if (parser.at('open') && isModuleField(parser.word)) {
    yield {
      line: 1,
      read: () => ({ kind: 'module', id: undefined, isDefinition: false, bytes: () => assemble(text) }),
    };
    return;
  }
  while (!parser.at('end')) {
    const { mark, start } = parser;
    if (!parser.at('open')) parser.unexpected('a directive');
    parser.skip();
    const next = parser.mark;
    const read = (): Directive => {
      parser.rewind(mark);
      return readDirective(parser);
    };
    yield { line: parser.positionOf(start).line, read };
    parser.rewind(next);
  }
}

function attempt(read: () => Directive, store: Store): Outcome {
  try {
    return run(read(), store);
  } catch (error) {
    return { kind: 'failure', message: error instanceof ScriptError ? error.message : `got ${describeError(error)}` };
  }
}

function run(directive: Directive, store: Store): Outcome {
  switch (directive.kind) {
    case 'module':
    case 'instance':
      store.bind(directive);
      return undefined;
    case 'register':
      store.register(directive.name, directive.instance);
      return undefined;
    case 'invoke':
    case 'get':
      store.perform(directive);
      return undefined;
    case 'assert_return':
      return assertReturn(directive.action, directive.expected, store);
    default:
      return assertError(directive, store);
  }
}

function isNaNArgument(argument: Argument): boolean {
  if ('kind' in argument || (argument.type !== 'f32' && argument.type !== 'f64')) return false;
  return isNaNBits(argument.bits, argument.type === 'f32' ? F32 : F64);
}

function assertReturn(action: Action, expected: readonly Pattern[], store: Store): Outcome {
  const values = store.perform(action);
  const sameCount = values.length === expected.length;
  if (sameCount && values.every((value, index) => matches(value, expected[index]))) return undefined;
  const hasNaNArgument = action.arguments.some(isNaNArgument);
  const isNaNBitsOnly =
    sameCount && values.every((value, index) => differsInNaNBitsOnly(value, expected[index], hasNaNArgument));
  const wanted = expected.map(showPattern).join(' ') || 'no result';
  const got = values.map((value, index) => showValue(value, expected[index])).join(' ') || 'no result';
  return {
    kind: isNaNBitsOnly ? 'nan-bits' : 'failure',
    message: `${JSON.stringify(action.name)}: expected ${wanted}, got ${got}`,
  };
}

function assertError(assertion: ErrorAssertion, store: Store): Outcome {
  const { kind, command } = assertion;
  const expected = `expected ${describeExpectedError(assertion)}`;
  try {
    if (command.kind === 'module' && (kind === 'assert_malformed' || kind === 'assert_invalid')) store.load(command);
    else if (command.kind === 'module' || command.kind === 'instance') store.instantiate(command);
    else store.perform(command);
  } catch (error) {
    if (error instanceof ScriptError) throw error;
    const verdict = judgeError(assertion, error);
    if (verdict === 'right') return undefined;
    return { kind: verdict === 'wrong' ? 'failure' : 'wording', message: `${expected}, got ${describeError(error)}` };
  }
  return { kind: 'failure', message: `${expected}, but there was no error` };
}
