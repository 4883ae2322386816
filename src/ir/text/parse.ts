// Reads what `print.ts` writes, so that a pass can be tested with a few lines of text.

import { InputError } from '../../support/errors.ts';
import { orderBlocks } from '../analysis/order.ts';
import {
  type Block,
  type Data,
  type Edge,
  IrFunction,
  NO_VALUES,
  type ResultType,
  resolveOperands,
  type Value,
} from '../function.ts';
import { isOpName, type OpName, opNamed } from '../ops/index.ts';
import { type HeapType, isRefType, type ValueType } from '../types.ts';

const TOKEN = /\s*(->|<[^>]*>|[(){}[\],:=]|[^\s(){}[\],:=<]+)/y;

class Tokens {
  private readonly text: string;
  private position = 0;

  constructor(text: string) {
    this.text = text;
  }

  peek(): string {
    TOKEN.lastIndex = this.position;
    return TOKEN.exec(this.text)?.[1] ?? '';
  }

  next(): string {
    const token = this.peek();
    if (token === '') this.fail('unexpected end');
    this.position = TOKEN.lastIndex;
    return token;
  }

  accept(token: string): boolean {
    return this.peek() === token && this.next() === token;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.fail(`expected "${token}" but found "${this.peek()}"`);
  }

  atEndOfLine(): boolean {
    return /^ *(\n|$)/.test(this.text.slice(this.position, this.position + 80));
  }

  commaList<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  /** A list in parentheses, which may be left out when it is empty. */
  parenthesised<T>(item: () => T): T[] {
    if (!this.accept('(') || this.accept(')')) return [];
    const items = this.commaList(item);
    this.expect(')');
    return items;
  }

  fail(reason: string): never {
    const lines = this.text.slice(0, this.position).split('\n');
    throw new InputError('malformed', reason, { line: lines.length, column: lines[lines.length - 1].length + 1 });
  }
}

function parseType(tokens: Tokens): ValueType {
  if (!tokens.accept('(')) return tokens.next() as ValueType;
  tokens.expect('ref');
  const nullable = tokens.accept('null');
  const heap = tokens.next();
  tokens.expect(')');
  return { nullable, heap: (/^\d/.test(heap) ? Number(heap) : heap) as HeapType };
}

class FunctionParser {
  private readonly tokens: Tokens;
  private readonly fn: IrFunction;
  private readonly blocks = new Map<string, Block>();
  private readonly definedBlocks = new Set<Block>();
  /** A use may come before its definition, so each use is a placeholder that the definition replaces. */
  private readonly placeholders = new Map<string, Value>();

  constructor(tokens: Tokens, fn: IrFunction) {
    this.tokens = tokens;
    this.fn = fn;
  }

  parseBlocks(): void {
    while (!this.tokens.accept('}')) this.parseBlock();
    for (const [name, placeholder] of this.placeholders) {
      if (placeholder.replacement === undefined) this.tokens.fail(`${name} is never defined`);
    }
    for (const [name, block] of this.blocks) {
      if (!this.definedBlocks.has(block)) this.tokens.fail(`${name} is never defined`);
    }
    resolveOperands(this.fn);
    orderBlocks(this.fn);
  }

  private blockNamed(name: string): Block {
    const block = this.blocks.get(name) ?? this.fn.newBlock();
    this.blocks.set(name, block);
    return block;
  }

  private placeholderFor(name: string): Value {
    const placeholder = this.placeholders.get(name) ?? this.fn.newValue('variable', 'void', NO_VALUES);
    this.placeholders.set(name, placeholder);
    return placeholder;
  }

  private parseBlock(): void {
    const { tokens } = this;
    const block = this.blockNamed(tokens.next());
    this.definedBlocks.add(block);
    tokens.parenthesised(() => {
      const placeholder = this.placeholderFor(tokens.next());
      tokens.expect(':');
      placeholder.replacement = this.fn.addParam(block, parseType(tokens));
    });
    tokens.expect(':');
    let value = this.parseInstruction();
    for (; value.row.role !== 'terminator'; value = this.parseInstruction()) {
      value.block = block;
      block.body.push(value);
    }
    block.exit = value;
    if (tokens.accept('->')) block.edges = tokens.commaList(() => this.parseEdge(block));
  }

  private parseEdge(source: Block): Edge {
    const target = this.blockNamed(this.tokens.next());
    return { source, target, args: this.tokens.parenthesised(() => this.parseOperand()) };
  }

  private parseInstruction(): Value {
    const { tokens } = this;
    let placeholder: Value | undefined;
    let type: ResultType = 'void';
    if (tokens.peek().startsWith('%')) {
      placeholder = this.placeholderFor(tokens.next());
      tokens.expect(':');
      type = parseType(tokens);
      tokens.expect('=');
    }
    const op = this.parseOpName();
    const [imm, imm2, data] = this.parseImmediates();
    const args = tokens.atEndOfLine() || tokens.peek() === '->' ? [] : tokens.commaList(() => this.parseOperand());
    const value = this.fn.newValue(op, type, args, imm, imm2, data);
    if (placeholder) placeholder.replacement = value;
    return value;
  }

  private parseOpName(): OpName {
    const name = this.tokens.next();
    return isOpName(name) ? name : this.tokens.fail(`unknown op "${name}"`);
  }

  private parseImmediates(): [number, number, Data] {
    const { tokens } = this;
    let numbers: number[] = [];
    if (tokens.accept('[')) {
      numbers = tokens.commaList(() => Number(tokens.next()));
      tokens.expect(']');
    }
    const data = tokens.peek().startsWith('<') ? JSON.parse(tokens.next().slice(1, -1)) : undefined;
    return [numbers[0] ?? 0, numbers[1] ?? 0, data];
  }

  private parseOperand(): Value {
    const { tokens, fn } = this;
    if (tokens.peek().startsWith('%')) return this.placeholderFor(tokens.next());
    const type = parseType(tokens);
    if (type === 'i64' || type === 'v128') return fn.constant(type, BigInt(tokens.next()));
    if (!isRefType(type)) return fn.constant(type, Number(tokens.next()));
    const op = this.parseOpName();
    if (opNamed(op).role !== 'floating') tokens.fail(`${op} cannot be an operand`);
    const [imm, , data] = this.parseImmediates();
    return op === 'caught' ? fn.newValue(op, type, NO_VALUES) : fn.floating(op, type, imm, data as string | undefined);
  }
}

export function parseFunction(text: string): IrFunction {
  const tokens = new Tokens(text);
  tokens.expect('function');
  if (tokens.peek() !== '(') tokens.next();
  const params = tokens.parenthesised(() => parseType(tokens));
  tokens.expect('->');
  const results = tokens.parenthesised(() => parseType(tokens));
  tokens.expect('{');
  const fn = new IrFunction({ params, results });
  new FunctionParser(tokens, fn).parseBlocks();
  return fn;
}
