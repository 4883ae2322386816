// The first pass over a module's fields. Identifiers may be used before they are bound, so this binds them all.

import type { ExternalKind } from '../../../ir/types.ts';
import type { Parser } from './parser.ts';
import { ModuleScopes } from './scopes.ts';
import { EXTERNAL_KINDS, type ExternalKeyword, isExternalKeyword } from './vocabulary.ts';

export interface Declarations {
  readonly scopes: ModuleScopes;
  /** The mark of each `(type ...)` and `(rec ...)` field. */
  readonly typeFields: number[];
}

/** Reads the keyword that opens an import's or an export's description. */
export function openExternal(parser: Parser): ExternalKeyword {
  const { word } = parser;
  if (!isExternalKeyword(word) || !parser.accept('open')) {
    return parser.unexpected('(func, (table, (memory, (global or (tag');
  }
  return word;
}

export function declareFields(parser: Parser): Declarations {
  const scopes = new ModuleScopes();
  const typeFields: number[] = [];
  let lastDefinition: ExternalKind | undefined;

  const skipRest = (fieldStart: number): void => {
    while (!parser.accept('close')) {
      if (parser.at('end')) parser.neverClosed(fieldStart);
      parser.skip();
    }
  };
  const checkImportOrder = (offset: number): void => {
    if (lastDefinition !== undefined) parser.fail(`import after ${lastDefinition} definition`, offset);
  };

  while (parser.at('open')) {
    const { word, start, mark } = parser;
    parser.advance();
    if (word === 'type' || word === 'rec') typeFields.push(mark);
    if (word === 'type' || word === 'elem' || word === 'data') {
      scopes[word].declare(parser);
    } else if (word === 'rec') {
      while (parser.accept('open', 'type')) {
        scopes.type.declare(parser);
        skipRest(start);
      }
    } else if (word === 'import') {
      checkImportOrder(start);
      parser.name();
      parser.name();
      scopes[openExternal(parser)].declare(parser);
      skipRest(start);
    } else if (isExternalKeyword(word)) {
      scopes[word].declare(parser);
      while (parser.at('open', 'export')) parser.skip();
      if (parser.at('open', 'import')) checkImportOrder(start);
      else lastDefinition = EXTERNAL_KINDS[word];
      // A segment written inside its table or memory takes an index too.
      while ((word === 'table' || word === 'memory') && !parser.at('close') && !parser.at('end')) {
        if (parser.at('open', 'elem')) scopes.elem.count++;
        if (parser.at('open', 'data')) scopes.data.count++;
        parser.skip();
      }
    }
    skipRest(start);
  }
  return { scopes, typeFields };
}
