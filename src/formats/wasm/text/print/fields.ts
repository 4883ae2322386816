// Prints a module's fields, in the order of the binary format's sections.

import type { ExternalKind, Limits } from '../../../../ir/types.ts';
import type { ActiveMode, CustomSection, ElementSegment, Expression, FunctionBody, SectionName } from '../../module.ts';
import { NO_IDENTIFIERS, type PrintContext, words } from './context.ts';
import { Identifiers } from './identifiers.ts';
import { InstructionPrinter } from './instructions.ts';
import type { Lines } from './lines.ts';
import { quoteBytes, quoteText } from './strings.ts';

const BYTES_PER_LINE = 48;
const ITEMS_PER_LINE = 8;

const KEYWORDS: Partial<Record<SectionName, string>> = { function: 'func', element: 'elem', dataCount: 'datacount' };

function keywordOf(name: SectionName): string {
  return KEYWORDS[name] ?? name;
}

function limits({ address, minimum, maximum }: Limits): string {
  return words(address === 'i64' && address, `${minimum}`, maximum?.toString());
}

export class FieldPrinter {
  private readonly context: PrintContext;
  private readonly lines: Lines;
  private readonly instructions: InstructionPrinter;

  constructor(context: PrintContext, lines: Lines) {
    this.context = context;
    this.lines = lines;
    this.instructions = new InstructionPrinter(context);
  }

  print(customSections: readonly CustomSection[]): void {
    const { lines } = this;
    const { module, ids } = this.context;
    this.types();
    for (const { module: from, name, kind, index } of module.imports) {
      lines.add(1, `(import ${quoteText(from)} ${quoteText(name)} (${this.heading(kind, index)}))`);
    }
    for (const index of this.defined('table', module.tables))
      this.initialised('table', index, module.tables[index].init);
    for (const index of this.defined('memory', module.memories)) this.initialised('memory', index);
    for (const index of this.defined('tag', module.tags)) this.initialised('tag', index);
    for (const index of this.defined('global', module.globals))
      this.initialised('global', index, module.globals[index].init);
    for (const { name, kind, index } of module.exports) {
      lines.add(1, `(export ${quoteText(name)} (${keywordOf(kind)} ${ids[kind].use(index)}))`);
    }
    if (module.start !== undefined) lines.add(1, `(start ${ids.function.use(module.start)})`);
    for (const [index, segment] of module.elements.entries()) this.elementSegment(segment, index);
    for (const [index, { body }] of module.functions.entries()) {
      if (body !== undefined) this.function(body, index);
    }
    for (const [index, { mode, bytes }] of module.data.entries()) {
      this.withBytes(
        words('(data', ids.data.binding(index), mode.kind === 'active' && this.placement('memory', mode)),
        bytes,
      );
    }
    for (const { name, bytes, after } of customSections) {
      const place = after === undefined ? 'before first' : `after ${keywordOf(after)}`;
      this.withBytes(`(@custom ${quoteText(name)} (${place})`, bytes);
    }
  }

  private defined(kind: ExternalKind, space: readonly unknown[]): number[] {
    return [...space.keys()].slice(this.context.module.imports.filter((entry) => entry.kind === kind).length);
  }

  private types(): void {
    const { context, lines } = this;
    for (const [index, definition] of context.module.types.entries()) {
      const { start, size } = definition.group;
      if (size > 1 && index === start) lines.add(1, '(rec');
      lines.add(size > 1 ? 2 : 1, context.typeDefinition(definition, index));
      if (size > 1 && index === start + size - 1) lines.close();
    }
  }

  /** The keyword, identifier and type, which an import and a definition have alike. */
  private heading(kind: ExternalKind, index: number, locals?: Identifiers): string {
    return `${keywordOf(kind)} ${this.context.ids[kind].binding(index)} ${this.typeOf(kind, index, locals)}`;
  }

  private typeOf(kind: ExternalKind, index: number, locals: Identifiers | undefined): string {
    const { context } = this;
    const { module } = context;
    switch (kind) {
      case 'function':
        return context.typeUse(module.functions[index].typeIndex, locals);
      case 'table':
        return words(limits(module.tables[index]), context.type(module.tables[index].element));
      case 'memory':
        return words(limits(module.memories[index]), module.memories[index].shared && 'shared');
      case 'global':
        return context.mutableType(module.globals[index]);
      case 'tag':
        return context.typeUse(module.tags[index].typeIndex);
    }
  }

  private initialised(kind: ExternalKind, index: number, init?: Expression): void {
    this.lines.add(1, `(${words(this.heading(kind, index), init && this.constant(init))})`);
  }

  /** One instruction is folded. Any other number of them stand plainly, in a list if there is a keyword for one. */
  private constant(expression: Expression, keyword?: 'offset' | 'item'): string {
    const instructions: string[] = [];
    this.instructions.print(expression, NO_IDENTIFIERS, (text) => instructions.push(text));
    if (instructions.length === 1) return `(${instructions[0]})`;
    return keyword === undefined ? instructions.join(' ') : `(${words(keyword, instructions.join(' '))})`;
  }

  private placement(kind: 'table' | 'memory', { index, start }: ActiveMode): string {
    return words(index !== 0 && `(${kind} ${this.context.ids[kind].use(index)})`, this.constant(start, 'offset'));
  }

  private elementSegment({ type, mode, items }: ElementSegment, index: number): void {
    const { context, lines } = this;
    const listsFunctions = type.heap === 'func' && !type.nullable && items.every((item) => typeof item === 'number');
    const heading = words(
      '(elem',
      context.ids.element.binding(index),
      mode.kind === 'active' ? this.placement('table', mode) : mode.kind === 'declarative' && 'declare',
      listsFunctions ? 'func' : context.type(type),
    );
    const printed = items.map((item) =>
      typeof item === 'number' ? context.ids.function.use(item) : this.constant(item, 'item'),
    );
    const isShort = printed.length <= ITEMS_PER_LINE;
    lines.add(1, isShort ? words(heading, ...printed) : heading);
    for (let first = 0; !isShort && first < printed.length; first += ITEMS_PER_LINE) {
      lines.add(2, printed.slice(first, first + ITEMS_PER_LINE).join(' '));
    }
    lines.close();
  }

  private function(body: FunctionBody, index: number): void {
    const { context, lines } = this;
    const signature = context.signatureAt(context.module.functions[index].typeIndex);
    const types = body.locals.flatMap(({ count, type }) => new Array<string>(count).fill(context.type(type)));
    const firstLocal = signature?.params.length ?? 0;
    const locals = new Identifiers(signature && context.names.locals?.get(index), firstLocal + types.length);
    lines.add(1, `(${this.heading('function', index, locals)}`);
    for (const declaration of context.declarations('local', types, locals, firstLocal)) lines.add(2, declaration);
    this.instructions.print(body, locals, (text, depth) => lines.add(2 + depth, text));
    lines.close();
  }

  private withBytes(heading: string, bytes: Uint8Array): void {
    const isShort = bytes.length <= BYTES_PER_LINE;
    this.lines.add(1, isShort ? `${heading} ${quoteBytes(bytes)}` : heading);
    for (let first = 0; !isShort && first < bytes.length; first += BYTES_PER_LINE) {
      this.lines.add(2, quoteBytes(bytes.subarray(first, first + BYTES_PER_LINE)));
    }
    this.lines.close();
  }
}
