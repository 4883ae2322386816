// Parses the fields of a module, with their abbreviations, into an image for the binary writer.

import { PAGE_SIZE } from '../../../../runtime/memory.ts';
import type { AddressType, ExternalKind, MemoryType, RefType } from '../../../ir/types.ts';
import {
  type CustomSection,
  type ElementImage,
  type Expression,
  emptyModuleImage,
  type FunctionImage,
  type GlobalImage,
  type ModuleImage,
  type NameMap,
  type Placement,
  SECTION_IDS,
  type SectionName,
  type TableImage,
} from '../../../wasm-binary/module-image.ts';
import { declareFields, openExternal } from './declarations.ts';
import { ExpressionParser } from './expression-parser.ts';
import { Origins } from './origins.ts';
import type { Parser } from './parser.ts';
import { type ModuleScopes, readBinding, Scope } from './scopes.ts';
import { TypeParser } from './type-parser.ts';
import { EXTERNAL_KINDS, type ExternalKeyword, isExternalKeyword } from './vocabulary.ts';

export class ModuleParser {
  readonly origins = new Origins();
  private readonly parser: Parser;
  private readonly scopes: ModuleScopes;
  private readonly types: TypeParser;
  private readonly expressions: ExpressionParser;
  private readonly image: ModuleImage = emptyModuleImage();
  private readonly localNames = new Map<number, NameMap>();
  private fieldStart = 0;

  /** Reads ahead to bind the identifiers and define the types, which any field may need. */
  constructor(parser: Parser) {
    const { mark } = parser;
    const { scopes, typeFields } = declareFields(parser);
    this.parser = parser;
    this.scopes = scopes;
    this.types = new TypeParser(parser, scopes);
    this.expressions = new ExpressionParser(parser, scopes, this.types, this.origins);
    for (const typeField of typeFields) {
      parser.rewind(typeField);
      this.types.recursiveGroup();
    }
    parser.rewind(mark);
  }

  fields(): ModuleImage {
    const { parser, image, types } = this;
    for (;;) {
      for (const section of parser.readAnnotations('custom', () => this.customSection())) {
        image.customSections.push(section);
      }
      if (!parser.at('open')) break;
      this.field();
    }
    for (const [index, type] of types.definitions.entries()) {
      image.types.push(this.origins.entry(type, types.offsets[index]));
    }
    image.codeUsesData = this.expressions.usesData;
    this.collectNames();
    return image;
  }

  private field(): void {
    const { parser } = this;
    const { word } = parser;
    this.fieldStart = parser.start;
    if (word === 'type' || word === 'rec') {
      parser.skip();
      return;
    }
    if (isExternalKeyword(word)) this.definition(openExternal(parser));
    else if (parser.accept('open', 'import')) this.import();
    else if (parser.accept('open', 'export')) this.export();
    else if (parser.accept('open', 'start')) this.start();
    else if (parser.accept('open', 'elem')) this.elementSegment();
    else if (parser.accept('open', 'data')) this.dataSegment();
    else parser.unexpected('a module field');
    parser.close();
  }

  private add<Entry extends object>(list: Entry[], entry: Entry): void {
    list.push(this.origins.entry(entry, this.fieldStart));
  }

  private nextIndex(kind: ExternalKind): number {
    const { functions, tables, memories, globals, tags } = this.image;
    return { function: functions, table: tables, memory: memories, global: globals, tag: tags }[kind].length;
  }

  private import(): void {
    const { parser } = this;
    const names = { module: parser.name(), name: parser.name() };
    const kind = EXTERNAL_KINDS[openExternal(parser)];
    readBinding(parser);
    this.add(this.image.imports, { ...names, kind, index: this.nextIndex(kind) });
    this.entity(kind, true);
    parser.close();
  }

  private export(): void {
    const { parser } = this;
    const name = parser.name();
    const keyword = openExternal(parser);
    this.add(this.image.exports, { name, kind: EXTERNAL_KINDS[keyword], index: this.scopes[keyword].index(parser) });
    parser.close();
  }

  private start(): void {
    if (this.image.start !== undefined) this.parser.fail('multiple start sections', this.fieldStart);
    this.image.start = this.origins.entry({ function: this.scopes.func.index(this.parser) }, this.fieldStart);
  }

  private definition(keyword: ExternalKeyword): void {
    const { parser, image } = this;
    const kind = EXTERNAL_KINDS[keyword];
    const index = this.nextIndex(kind);
    readBinding(parser);
    while (parser.accept('open', 'export')) {
      this.add(image.exports, { name: parser.name(), kind, index });
      parser.close();
    }
    const isImported = parser.accept('open', 'import');
    if (isImported) {
      this.add(image.imports, { module: parser.name(), name: parser.name(), kind, index });
      parser.close();
    }
    this.entity(kind, isImported);
  }

  private entity(kind: ExternalKind, isImported: boolean): void {
    const { image, types } = this;
    if (kind === 'function') this.add(image.functions, this.function(isImported));
    else if (kind === 'table') this.add(image.tables, this.table(isImported));
    else if (kind === 'memory') this.add(image.memories, this.memory(isImported));
    else if (kind === 'global') this.add(image.globals, this.global(isImported));
    else this.add(image.tags, { type: types.resolve(types.typeUse(new Scope('parameter'))) });
  }

  private function(isImported: boolean): FunctionImage {
    const { parser, types } = this;
    const scope = new Scope('local');
    const type = types.resolve(types.typeUse(scope));
    if (isImported) return { type };
    const composite = types.definitions[type]?.composite;
    if (composite?.kind === 'func') scope.count = composite.params.length;
    const locals = types.declarations('local', scope, () => types.valueType());
    if (scope.names.size > 0) {
      // Without the type we cannot tell which local an identifier stands for.
      if (composite === undefined) parser.fail(`unknown type ${type}`, this.fieldStart, 'invalid');
      this.localNames.set(this.image.functions.length, scope.names);
    }
    return { type, code: { locals, body: this.expressions.sequence(scope) } };
  }

  private global(isImported: boolean): GlobalImage {
    const type = this.types.globalType();
    return isImported ? type : { ...type, initial: this.expressions.sequence() };
  }

  private table(isImported: boolean): TableImage {
    const { parser, types } = this;
    const address = types.addressType();
    if (isImported || !types.atRefType()) {
      const type = { ...types.limits(address), element: types.refType() };
      return isImported || parser.at('close') ? type : { ...type, initial: this.expressions.sequence() };
    }
    const element = types.refType();
    parser.open('elem');
    const items = this.inlineElements(element);
    parser.close();
    this.add(this.image.elements, { mode: this.atStartOf(this.image.tables.length, address), items });
    const size = BigInt(('functions' in items ? items.functions : items.expressions).length);
    return { address, minimum: size, maximum: size, element };
  }

  private inlineElements(type: RefType): ElementImage['items'] {
    if (this.parser.at('open')) return this.elementExpressions(type);
    const functions = this.functionIndices();
    if (type.heap === 'func') return { functions };
    return { type, expressions: functions.map((index) => this.expressions.implied('ref.func', index)) };
  }

  private memory(isImported: boolean): MemoryType {
    const { parser, types } = this;
    const address = types.addressType();
    if (isImported || !parser.accept('open', 'data')) {
      return { ...types.limits(address), shared: parser.accept('word', 'shared') };
    }
    const bytes = parser.strings();
    parser.close();
    this.add(this.image.data, { mode: this.atStartOf(this.image.memories.length, address), bytes });
    const pages = BigInt(Math.ceil(bytes.length / PAGE_SIZE));
    return { address, minimum: pages, maximum: pages, shared: false };
  }

  private atStartOf(target: number, address: AddressType): Placement {
    return { target, offset: this.expressions.implied(`${address}.const`, 0) };
  }

  private elementSegment(): void {
    const { parser, types } = this;
    readBinding(parser);
    const mode = parser.accept('word', 'declare') ? 'declarative' : this.segmentMode('table');
    const listsFunctions = parser.accept('word', 'func') || (typeof mode !== 'string' && !types.atRefType());
    const items = listsFunctions ? { functions: this.functionIndices() } : this.elementExpressions(types.refType());
    this.add(this.image.elements, { mode, items });
  }

  private functionIndices(): number[] {
    const indices: number[] = [];
    while (this.parser.atIndex()) indices.push(this.scopes.func.index(this.parser));
    return indices;
  }

  private elementExpressions(type: RefType): ElementImage['items'] {
    const expressions: Expression[] = [];
    while (this.parser.at('open')) expressions.push(this.wrappedExpression('item'));
    return { type, expressions };
  }

  private dataSegment(): void {
    readBinding(this.parser);
    this.add(this.image.data, { mode: this.segmentMode('memory'), bytes: this.parser.strings() });
  }

  private segmentMode(keyword: 'table' | 'memory'): Placement | 'passive' {
    const { parser } = this;
    let target = 0;
    if (parser.accept('open', keyword)) {
      target = this.scopes[keyword].index(parser);
      parser.close();
    } else if (parser.atUnsigned()) {
      // WebAssembly 1.0 wrote a bare index here.
      target = this.scopes[keyword].index(parser);
    } else if (!parser.at('open') || parser.at('open', 'ref')) {
      return 'passive';
    }
    return { target, offset: this.wrappedExpression('offset') };
  }

  /** `(keyword instructions...)`, or one folded instruction in its place. */
  private wrappedExpression(keyword: 'offset' | 'item'): Expression {
    const { parser } = this;
    if (!parser.at('open')) parser.unexpected(`(${keyword}`);
    if (!parser.accept('open', keyword)) return this.expressions.folded();
    const expression = this.expressions.sequence();
    parser.close();
    return expression;
  }

  /** The contents of `(@custom "name" (after data) "bytes")`. */
  private customSection(): CustomSection {
    const { parser } = this;
    const name = parser.name();
    const side = (['before', 'after'] as const).find((keyword) => parser.accept('open', keyword));
    let place: CustomSection['place'];
    if (side !== undefined) {
      if (side === 'before' && parser.at('word', 'first')) place = 'before type';
      else if (parser.at('word') && Object.hasOwn(SECTION_IDS, parser.word))
        place = `${side} ${parser.word as SectionName}`;
      else if (side === 'before' || !parser.at('word', 'last')) parser.unexpected('the name of a section');
      parser.advance();
      parser.close();
    }
    return { name, place, bytes: parser.strings() };
  }

  private collectNames(): void {
    const { scopes } = this;
    const { names } = this.image;
    const namedFields = [...scopes.fields].filter(([, scope]) => scope.names.size > 0);
    names.functions = scopes.func.names;
    names.locals = this.localNames;
    names.types = scopes.type.names;
    names.tables = scopes.table.names;
    names.memories = scopes.memory.names;
    names.globals = scopes.global.names;
    names.elements = scopes.elem.names;
    names.data = scopes.data.names;
    names.fields = new Map(namedFields.map(([type, scope]) => [type, scope.names]));
    names.tags = scopes.tag.names;
  }
}
