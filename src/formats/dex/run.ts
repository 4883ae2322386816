// How the command line runs a program: by its `main`, or by one static method with arguments given as text.

import { javaNameOf, sourceNameOf } from '../../../runtime/dex/descriptors.ts';
import { letterOfBox } from '../../../runtime/dex/lang/boxes.ts';
import { textOfFloating } from '../../../runtime/dex/lang/float-text.ts';
import { runToExit } from '../../../runtime/system/errors.ts';
import { writeText } from '../../../runtime/system/streams.ts';
import type { GuestSystem } from '../../../runtime/system/system.ts';
import { listNames, UsageError } from '../../support/errors.ts';
import type { Executable, Launch, RunRequest } from '../format.ts';
import { signatureOf } from './link/classes.ts';
import type { Method } from './model.ts';
import { isReference } from './model.ts';

const UNCAUGHT_STATUS = 1;

/** Each takes its signed and its unsigned range. */
const INTEGER_BITS: Readonly<Record<string, number>> = { B: 8, S: 16, I: 32, J: 64 };

const TEXT_TYPES = ['Ljava/lang/String;', 'Ljava/lang/CharSequence;', 'Ljava/lang/Object;'];

function parseInteger(text: string, letter: string): number | bigint | undefined {
  const match = /^([-+]?)(0x[\da-f]+|\d+)$/i.exec(text);
  if (match === null) return undefined;
  const value = match[1] === '-' ? -BigInt(match[2]) : BigInt(match[2]);
  const signed = BigInt.asIntN(INTEGER_BITS[letter], value);
  if (signed !== value && BigInt.asUintN(INTEGER_BITS[letter], value) !== value) return undefined;
  return letter === 'J' ? signed : Number(signed);
}

/** An array is JSON. A long in it may be quoted, to keep all its digits. */
function parseItems(json: unknown, type: string): unknown {
  if (json === null) return type.length > 1 ? null : undefined;
  if (!Array.isArray(json)) {
    const isRounded = type === 'J' && typeof json === 'number' && !Number.isSafeInteger(json);
    return type[0] === '[' || isRounded || typeof json === 'object' ? undefined : parseArgument(`${json}`, type);
  }
  const items = type[0] === '[' ? json.map((item) => parseItems(item, type.slice(1))) : [undefined];
  return items.includes(undefined) ? undefined : items;
}

/** Gives `undefined` if the text is not of the type. */
function parseArgument(text: string, type: string): unknown {
  const letter = letterOfBox(type) ?? type;
  if (TEXT_TYPES.includes(type)) return text;
  if (text === 'null' && isReference(type)) return null;
  if (letter in INTEGER_BITS) return parseInteger(text, letter);
  if (letter === 'Z') return text === 'true' || text === 'false' ? text === 'true' : undefined;
  if (letter === 'C') return text.length === 1 ? text : undefined;
  if (letter === 'F' || letter === 'D')
    return text === 'NaN' || (text.trim() !== '' && !Number.isNaN(Number(text))) ? Number(text) : undefined;
  try {
    return type[0] === '[' ? parseItems(JSON.parse(text), type) : undefined;
  } catch {
    return undefined;
  }
}

/** As `Arrays.deepToString` would. */
function printResult(value: unknown, type: string): string {
  const letter = letterOfBox(type) ?? type;
  if (typeof value === 'number' && (letter === 'F' || letter === 'D')) return textOfFloating(value, letter === 'F');
  if (value instanceof Uint8Array) return printResult(new Int8Array(value), type);
  if (value instanceof Uint16Array)
    return printResult(
      Array.from(value, (unit) => String.fromCharCode(unit)),
      type,
    );
  if (!Array.isArray(value) && !ArrayBuffer.isView(value)) return String(value);
  return `[${Array.from(value as unknown[], (item) => printResult(item, type[0] === '[' ? type.slice(1) : type)).join(', ')}]`;
}

function chooseOverload(methods: readonly Method[], texts: readonly string[]): [Method, unknown[]] {
  const calls = methods
    .filter(({ params }) => params.length === texts.length)
    .map((method): [Method, unknown[]] => [method, texts.map((text, i) => parseArgument(text, method.params[i]))])
    .filter(([, args]) => !args.includes(undefined));
  if (calls.length === 1) return calls[0];
  const { name } = methods[0];
  if (calls.length > 1) {
    throw new UsageError(
      `several methods suit the arguments; name one of ${listNames(calls.map(([method]) => signatureOf(method)))}`,
    );
  }
  const forms = methods.map(({ params }) => `${name}(${params.map(sourceNameOf).join(', ')})`);
  throw new UsageError(`the arguments do not suit ${listNames(forms)}`);
}

function reportingExceptions(system: GuestSystem, action: () => void): number {
  try {
    return runToExit(action);
  } catch (error) {
    if (!(error instanceof Error && 'javaText' in error)) throw error;
    writeText(system.stderr, `Exception in thread "main" ${error.javaText}\n`);
    return UNCAUGHT_STATUS;
  } finally {
    system.stdout.flush?.();
    system.stderr.flush?.();
  }
}

/** `methods` are the overloads that `invoke` names, or else `main`. */
export function prepareRun(
  methods: readonly Method[],
  { system, invoke }: RunRequest,
): (executable: Executable) => Launch {
  const texts = system.args.slice(1);
  const [method, args] = invoke === undefined ? [methods[0], [texts]] : chooseOverload(methods, texts);
  return (executable) => {
    const owner = executable.instantiate(system).exports[javaNameOf(method.owner)];
    const call = Reflect.get(owner as object, signatureOf(method));
    return () =>
      reportingExceptions(system, () => {
        const result = call(...args);
        if (method.result !== 'V') writeText(system.stdout, `${printResult(result, method.result)}\n`);
      });
  };
}
