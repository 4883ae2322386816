// Finds what a script has to do with WebAssembly.

import { type AnyNode, type Program, parse } from 'acorn';
import { EMBEDDED_START, modulesInArray, modulesInString } from './embedded.ts';

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Literal extends Span {
  readonly text: string;
}

export interface Findings {
  readonly isCommonJs: boolean;
  /** Where statements may be added: after any `#!` line and directives. */
  readonly bodyStart: number;
  /** Whether it names the global `WebAssembly` directly. */
  readonly usesGlobal: boolean;
  /** Reads of `globalThis.WebAssembly` and its like. */
  readonly qualifiedUses: readonly Span[];
  /** The specifiers of `.wasm` files whose exports it imports. */
  readonly instanceImports: readonly Literal[];
  /** Every other string that looks like the path of a `.wasm` file. */
  readonly mentions: readonly string[];
  /** Whatever it holds that begins as a module does. */
  readonly embedded: readonly Uint8Array[];
}

/** A cheap test that spares most files the parsing. */
export const MAY_CONCERN_WASM = new RegExp(`WebAssembly|\\.wasm|${EMBEDDED_START.source}`);

const MENTION = /\.wasm(\?[\w&=-]*)?$/;

const GLOBAL_OBJECTS = ['globalThis', 'self', 'window', 'global'];

function parseEitherWay(code: string): Program | undefined {
  for (const sourceType of ['module', 'commonjs'] as const) {
    try {
      return parse(code, { ecmaVersion: 'latest', sourceType });
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  return undefined;
}

function isNode(value: unknown): value is AnyNode {
  return typeof (value as AnyNode | null | undefined)?.type === 'string';
}

/** Every node with its parent, but no name that is only a property's. */
function* walk(root: AnyNode): Generator<[node: AnyNode, parent: AnyNode]> {
  const pending = [root];
  for (let parent = pending.pop(); parent; parent = pending.pop()) {
    const skipsName = 'computed' in parent && !parent.computed;
    for (const [key, value] of Object.entries(parent)) {
      if (skipsName && (key === 'key' || key === 'property')) continue;
      for (const child of [value].flat().filter(isNode)) {
        yield [child, parent];
        pending.push(child);
      }
    }
  }
}

function isNamed(node: AnyNode | null | undefined, ...names: string[]): boolean {
  return node?.type === 'Identifier' && names.includes(node.name);
}

function textOf(node: AnyNode): string | undefined {
  if (node.type === 'Literal' && typeof node.value === 'string') return node.value;
  return node.type === 'TemplateElement' ? (node.value.cooked ?? undefined) : undefined;
}

function isQualifiedUse(node: AnyNode, parent: AnyNode): boolean {
  if (node.type !== 'MemberExpression' || !isNamed(node.object, ...GLOBAL_OBJECTS)) return false;
  const isWritten =
    (parent.type === 'AssignmentExpression' && parent.left === node) ||
    (parent.type === 'UnaryExpression' && parent.operator === 'delete');
  return (
    !isWritten && (node.computed ? textOf(node.property) === 'WebAssembly' : isNamed(node.property, 'WebAssembly'))
  );
}

/** A default import is left to the bundler, which makes it a URL or bytes. */
function importsExports(node: AnyNode): boolean {
  if (node.type === 'ImportDeclaration') return node.specifiers.every(({ type }) => type !== 'ImportDefaultSpecifier');
  return (
    node.type === 'ImportExpression' || node.type === 'ExportAllDeclaration' || node.type === 'ExportNamedDeclaration'
  );
}

/** Whether a binding of ours would collide with the script's own, or be assigned to. Inner scopes just shadow it. */
function claimsName(node: AnyNode, parent: AnyNode, program: Program): boolean {
  if (parent.type === 'AssignmentExpression') return parent.left === node;
  if (parent.type.startsWith('Import')) return 'local' in parent && parent.local === node;
  return program.body.some((statement) => declares(statement, node));
}

function declares(statement: AnyNode | null | undefined, name: AnyNode): boolean {
  if (statement?.type === 'ExportNamedDeclaration') return declares(statement.declaration, name);
  if (statement?.type === 'VariableDeclaration') {
    return statement.declarations.some(({ id }) => id.start <= name.start && name.end <= id.end);
  }
  return (statement?.type === 'FunctionDeclaration' || statement?.type === 'ClassDeclaration') && statement.id === name;
}

function findBodyStart(code: string, program: Program | undefined): number {
  const lastDirective = program?.body.findLast((statement) => 'directive' in statement);
  return lastDirective?.end ?? /^#!.*\n/.exec(code)?.[0].length ?? 0;
}

function scanProgram(code: string, program: Program, path: string): Findings {
  const qualifiedUses: Span[] = [];
  const instanceImports: Literal[] = [];
  const mentions: string[] = [];
  const embedded: Uint8Array[] = [];
  let namesGlobal = false;
  let hasOwnBinding = false;
  let namesCommonJs = false;
  let hasModuleSyntax = false;
  for (const [node, parent] of walk(program)) {
    if (isNamed(node, 'WebAssembly')) {
      namesGlobal = true;
      hasOwnBinding ||= claimsName(node, parent, program);
    }
    if (isQualifiedUse(node, parent)) qualifiedUses.push(node);
    namesCommonJs ||= isNamed(node, 'module', 'exports', 'require');
    hasModuleSyntax ||=
      /^(Import|Export\w+)Declaration$/.test(node.type) ||
      (node.type === 'MetaProperty' && node.meta.name === 'import');
    const text = textOf(node) ?? '';
    if (text.endsWith('.wasm') && importsExports(parent))
      instanceImports.push({ text, start: node.start, end: node.end });
    else if (MENTION.test(text)) mentions.push(text);
    else embedded.push(...(node.type === 'ArrayExpression' ? modulesInArray(node) : modulesInString(text)));
  }
  const isCommonJs = !hasModuleSyntax && (path.endsWith('.cjs') || (namesCommonJs && !path.endsWith('.mjs')));
  const usesGlobal = namesGlobal && !hasOwnBinding;
  return {
    isCommonJs,
    bodyStart: findBodyStart(code, program),
    usesGlobal,
    qualifiedUses,
    instanceImports,
    mentions,
    embedded,
  };
}

/** esbuild hands over TypeScript and JSX as they are, which acorn cannot parse. They are taken to be ES modules. */
function scanUnparsed(code: string): Findings {
  const instanceImports: Literal[] = [];
  const mentions: string[] = [];
  const embedded: Uint8Array[] = [];
  for (const match of code.matchAll(/((?:[}*]|\*\s*as\s+\S+)\s*from\s*|\bimport\s*\(?\s*)?(["'`])([^"'`\n]*)\2/g)) {
    const [whole, importer = '', , text] = match;
    const span = { start: match.index + importer.length, end: match.index + whole.length };
    if (importer !== '' && text.endsWith('.wasm')) instanceImports.push({ text, ...span });
    else if (MENTION.test(text)) mentions.push(text);
    else embedded.push(...modulesInString(text));
  }
  const qualified = new RegExp(
    `(?<![\\w$.])(${GLOBAL_OBJECTS.join('|')})\\.WebAssembly\\b(?!\\s*(\\?\\?|\\|\\|)?=[^=])`,
    'g',
  );
  const qualifiedUses = Array.from(code.matchAll(qualified), (use) => ({
    start: use.index,
    end: use.index + use[0].length,
  }));
  const hasOwnBinding = /\b(var|let|const|class|function)\s+WebAssembly\b|\bimport\b[^;"']*\bWebAssembly\b/.test(code);
  const usesGlobal = /\bWebAssembly\b/.test(code) && !hasOwnBinding;
  return {
    isCommonJs: false,
    bodyStart: findBodyStart(code, undefined),
    usesGlobal,
    qualifiedUses,
    instanceImports,
    mentions,
    embedded,
  };
}

export function scanScript(code: string, path: string): Findings {
  const program = parseEitherWay(code);
  return program ? scanProgram(code, program, path) : scanUnparsed(code);
}
