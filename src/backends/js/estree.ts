// Short constructors for the ESTree nodes that the back end uses.

import type * as ES from 'estree';
import { packBytes } from '../../../runtime/packed-bytes.ts';
import type { Json } from '../../ir/module.ts';
import { mapList } from '../../support/lists.ts';
import { textOfBytes } from '../../support/text.ts';

export type Expression = ES.Expression;
export type Statement = ES.Statement;

export function identifier(name: string): ES.Identifier {
  return { type: 'Identifier', name };
}

const literal = (value: number): Expression => ({ type: 'Literal', value, raw: `${value}` });

/** Nodes are never changed, so the commonest can be shared. */
const SMALL_NUMBERS = Array.from({ length: 256 }, (_, value) => literal(value));

export function number(value: number): Expression {
  if (value < 0 || Object.is(value, -0)) return unary('-', number(-value));
  if ((value & 0xff) === value) return SMALL_NUMBERS[value];
  return Number.isFinite(value) ? literal(value) : identifier(`${value}`);
}

const SHORT_ESCAPES: Record<string, string> = { '"': '\\"', '\\': '\\\\', '\n': '\\n', '\t': '\\t', '\r': '\\r' };

function escapeCharacter(character: string, position: number, text: string): string {
  const code = character.charCodeAt(0);
  if (code === 0 && !/\d/.test(text.charAt(position + 1))) return '\\0';
  const hex = code.toString(16);
  return SHORT_ESCAPES[character] ?? (code < 0x100 ? `\\x${hex.padStart(2, '0')}` : `\\u${hex.padStart(4, '0')}`);
}

/** V8 holds all the matches of a `replace` at once, so long text goes in pieces. A digit stays with the NUL before it. */
const PIECE = /.{1,16384}\d*/gs;

/** Written in ASCII and without `<`, so that it means the same in any encoding and inside an HTML script element. */
export function string(value: string): Expression {
  const pieces = value.match(PIECE) ?? [];
  const escaped = pieces.map((piece) => piece.replace(/[^ -~]|["\\<]/g, escapeCharacter));
  return { type: 'Literal', value, raw: `"${escaped.join('')}"` };
}

/** A string that the runtime's `unpackBytes` reads. */
export function packed(bytes: Uint8Array): Expression {
  return string(textOfBytes(packBytes(bytes)));
}

export const NULL: Expression = { type: 'Literal', value: null, raw: 'null' };
export const TRUE: Expression = { type: 'Literal', value: true, raw: 'true' };
export const FALSE: Expression = { type: 'Literal', value: false, raw: 'false' };
export const ZERO: Expression = number(0);
export const UNDEFINED: Expression = unary('void', ZERO);

export function unary(operator: ES.UnaryOperator, argument: Expression): Expression {
  return { type: 'UnaryExpression', operator, prefix: true, argument };
}

export function binary(operator: ES.BinaryOperator, left: Expression, right: Expression): Expression {
  return { type: 'BinaryExpression', operator, left, right };
}

export function logical(operator: ES.LogicalOperator, left: Expression, right: Expression): Expression {
  return { type: 'LogicalExpression', operator, left, right };
}

export function conditional(test: Expression, consequent: Expression, alternate: Expression): Expression {
  return { type: 'ConditionalExpression', test, consequent, alternate };
}

export function sequence(...expressions: Expression[]): Expression {
  return { type: 'SequenceExpression', expressions };
}

export function assign(target: Expression, value: Expression): Expression {
  return { type: 'AssignmentExpression', operator: '=', left: target as ES.Identifier, right: value };
}

export function call(callee: Expression, args: Expression[]): Expression {
  return { type: 'CallExpression', callee, arguments: args, optional: false };
}

const PLAIN_NAME = /^[A-Za-z_][\w$]*$/;

export function member(object: Expression, name: string): ES.MemberExpression {
  return PLAIN_NAME.test(name) ? property(object, identifier(name)) : element(object, string(name));
}

export function property(object: Expression, name: ES.Identifier): ES.MemberExpression {
  return { type: 'MemberExpression', object, property: name, computed: false, optional: false };
}

export function element(object: Expression, index: Expression): ES.MemberExpression {
  return { type: 'MemberExpression', object, property: index, computed: true, optional: false };
}

export function array(elements: (Expression | ES.SpreadElement)[]): Expression {
  return { type: 'ArrayExpression', elements };
}

export function spread(argument: Expression): ES.SpreadElement {
  return { type: 'SpreadElement', argument };
}

export function object(entries: readonly (readonly [string, Expression])[]): Expression {
  const properties = entries.map(([name, value]): ES.Property => {
    // Written plainly, this one name would set the prototype.
    const computed = name === '__proto__';
    const key = PLAIN_NAME.test(name) && !computed ? identifier(name) : string(name);
    return { type: 'Property', key, value, kind: 'init', computed, method: false, shorthand: false };
  });
  return { type: 'ObjectExpression', properties };
}

export function json(value: Json): Expression {
  if (value === null) return NULL;
  if (typeof value === 'boolean') return value ? TRUE : FALSE;
  if (typeof value === 'number') return number(value);
  if (typeof value === 'string') return string(value);
  return Array.isArray(value)
    ? array(value.map(json))
    : object(Object.entries(value).map(([key, item]) => [key, json(item)]));
}

export function arrow(params: ES.Identifier[], body: Statement[]): Expression {
  return { type: 'ArrowFunctionExpression', params, body: block(body), expression: false };
}

export function functionDeclaration(name: string, params: ES.Identifier[], body: Statement[]): ES.FunctionDeclaration {
  return { type: 'FunctionDeclaration', id: identifier(name), params, body: block(body) };
}

export function statement(expression: Expression): Statement {
  return { type: 'ExpressionStatement', expression };
}

export function block(body: Statement[]): ES.BlockStatement {
  return { type: 'BlockStatement', body };
}

export function declare(variables: readonly (readonly [string, Expression | undefined])[]): Statement[] {
  const declarations = mapList(
    variables,
    ([name, init]): ES.VariableDeclarator => ({ type: 'VariableDeclarator', id: identifier(name), init }),
  );
  return declarations.length === 0 ? [] : [{ type: 'VariableDeclaration', kind: 'var', declarations }];
}

export function returning(argument?: Expression): Statement {
  return { type: 'ReturnStatement', argument };
}

export function throwing(argument: Expression): Statement {
  return { type: 'ThrowStatement', argument };
}

export function ifElse(test: Expression, consequent: Statement, alternate?: Statement): Statement {
  return { type: 'IfStatement', test, consequent, alternate };
}

export const CAUGHT: ES.Identifier = identifier('$e');

export function tryCatch(body: Statement[], handler: Statement[]): Statement {
  return {
    type: 'TryStatement',
    block: block(body),
    handler: { type: 'CatchClause', param: CAUGHT, body: block(handler) },
  };
}

/** `try { body } catch ($e) { throw translate($e) }` */
export function translatingErrors(translate: Expression, body: Statement[]): Statement {
  return tryCatch(body, [throwing(call(translate, [CAUGHT]))]);
}
