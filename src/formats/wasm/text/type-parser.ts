// Parses types, and keeps the module's type table, which a signature written in place may extend.

import {
  type AddressType,
  type CompositeType,
  type FieldType,
  type GlobalType,
  type HeapType,
  type Limits,
  plainFunctionType,
  type RefType,
  type Signature,
  type StorageType,
  type TypeDefinition,
  typeToString,
  type ValueType,
} from '../../../ir/types.ts';
import type { Parser } from './parser.ts';
import { type ModuleScopes, readBinding, Scope } from './scopes.ts';
import { isAbstractHeapType, isPlainValueType, REFERENCE_SHORTHANDS } from './vocabulary.ts';

/** A type index, a signature written out, or both. */
export interface TypeUse {
  readonly index: number | undefined;
  readonly signature: Signature;
  readonly offset: number;
}

function signatureKey({ params, results }: Signature): string {
  return `${params.map(typeToString)}:${results.map(typeToString)}`;
}

export class TypeParser {
  readonly definitions: TypeDefinition[] = [];
  /** Where in the text each definition comes from. */
  readonly offsets: number[] = [];
  private readonly parser: Parser;
  private readonly scopes: ModuleScopes;
  /** The first type that each signature written in place can stand for. */
  private readonly plainSignatures = new Map<string, number>();

  constructor(parser: Parser, scopes: ModuleScopes) {
    this.parser = parser;
    this.scopes = scopes;
  }

  heapType(): HeapType {
    const { parser } = this;
    if (parser.atIndex()) return this.scopes.type.index(parser);
    const { word } = parser;
    if (!parser.at('word') || !isAbstractHeapType(word)) parser.unexpected('a heap type');
    parser.advance();
    return word as HeapType;
  }

  atRefType(): boolean {
    return this.parser.at('open', 'ref') || (this.parser.at('word') && REFERENCE_SHORTHANDS.has(this.parser.word));
  }

  refType(expected = 'a reference type'): RefType {
    const { parser } = this;
    if (parser.accept('open', 'ref')) {
      const type = { nullable: parser.accept('word', 'null'), heap: this.heapType() };
      parser.close();
      return type;
    }
    const heap = (parser.at('word') && REFERENCE_SHORTHANDS.get(parser.word)) || parser.unexpected(expected);
    parser.advance();
    return { nullable: true, heap };
  }

  valueType(): ValueType {
    const { word } = this.parser;
    return isPlainValueType(word) && this.parser.accept('word') ? word : this.refType('a value type');
  }

  globalType(): GlobalType {
    return this.possiblyMutable(() => this.valueType());
  }

  addressType(): AddressType {
    if (this.parser.accept('word', 'i64')) return 'i64';
    this.parser.accept('word', 'i32');
    return 'i32';
  }

  limits(address: AddressType): Limits {
    const { parser } = this;
    const minimum = parser.unsigned(64, 'a size');
    return { address, minimum, maximum: parser.atUnsigned() ? parser.unsigned(64, 'a size') : undefined };
  }

  /** Reads any number of lists such as `(local $x i32)` and `(local i32 i64)`. Identifiers need a scope. */
  declarations<Type>(keyword: string, scope: Scope | undefined, read: () => Type): Type[] {
    const { parser } = this;
    const types: Type[] = [];
    while (parser.accept('open', keyword)) {
      if (scope !== undefined && parser.at('id')) {
        scope.declare(parser);
        types.push(read());
        parser.close();
        continue;
      }
      while (!parser.accept('close')) {
        scope?.declare(parser.at('id') ? parser.unexpected('a type') : parser);
        types.push(read());
      }
    }
    return types;
  }

  results(): ValueType[] {
    return this.declarations('result', undefined, () => this.valueType());
  }

  typeUse(params?: Scope): TypeUse {
    const { parser } = this;
    const offset = parser.start;
    let index: number | undefined;
    if (parser.accept('open', 'type')) {
      index = this.scopes.type.index(parser);
      parser.close();
    }
    const signature = this.signature(params);
    if (parser.at('open', 'type') || parser.at('open', 'param')) {
      parser.unexpected('the order (type ...) (param ...) (result ...)');
    }
    return { index, signature, offset };
  }

  /** The index that a use stands for. A new signature is added to the table. */
  resolve({ index, signature, offset }: TypeUse): number {
    if (index === undefined) {
      return this.plainSignatures.get(signatureKey(signature)) ?? this.defineSignature(signature, offset);
    }
    if (signature.params.length + signature.results.length === 0) return index;
    const named = this.definitions[index]?.composite ?? this.parser.fail(`unknown type ${index}`, offset);
    if (named.kind !== 'func' || signatureKey(named) !== signatureKey(signature)) {
      this.parser.fail(`inline function type does not match type ${index}`, offset);
    }
    return index;
  }

  /** Reads a `(type ...)` or `(rec ...)` field. */
  recursiveGroup(): void {
    const { parser } = this;
    const read = (): { offset: number; definition: Omit<TypeDefinition, 'group'> } => {
      const offset = parser.start;
      return { offset, definition: this.definition(start + size++) };
    };
    const start = this.definitions.length;
    let size = 0;
    const members = parser.accept('open', 'rec') ? parser.untilClose(read) : [read()];
    const group = { start, size };
    for (const { offset, definition } of members) this.define({ ...definition, group }, offset);
  }

  private defineSignature(signature: Signature, offset: number): number {
    const index = this.definitions.length;
    this.define(plainFunctionType(signature, index), offset);
    return index;
  }

  private define(definition: TypeDefinition, offset: number): void {
    const { composite, final, supertype, group } = definition;
    if (composite.kind === 'func' && final && supertype === undefined && group.size === 1) {
      const key = signatureKey(composite);
      if (!this.plainSignatures.has(key)) this.plainSignatures.set(key, group.start);
    }
    this.definitions.push(definition);
    this.offsets.push(offset);
  }

  private definition(index: number): Omit<TypeDefinition, 'group'> {
    const { parser } = this;
    parser.open('type');
    readBinding(parser);
    const isSubtype = parser.accept('open', 'sub');
    const final = !isSubtype || parser.accept('word', 'final');
    const supertype = isSubtype && parser.atIndex() ? this.scopes.type.index(parser) : undefined;
    if (isSubtype && parser.atIndex()) parser.fail('sub type has more than one super type', parser.start, 'invalid');
    const composite = this.compositeType(index);
    if (isSubtype) parser.close();
    parser.close();
    return { composite, final, supertype };
  }

  private compositeType(index: number): CompositeType {
    const { parser } = this;
    let composite: CompositeType;
    if (parser.accept('open', 'func')) {
      composite = { kind: 'func', ...this.signature(new Scope('parameter')) };
    } else if (parser.accept('open', 'struct')) {
      const scope = new Scope('field');
      this.scopes.fields.set(index, scope);
      composite = { kind: 'struct', fields: this.declarations('field', scope, () => this.fieldType()) };
    } else if (parser.accept('open', 'array')) {
      composite = { kind: 'array', element: this.fieldType() };
    } else {
      return parser.unexpected('(func, (struct or (array');
    }
    parser.close();
    return composite;
  }

  private signature(params: Scope | undefined): Signature {
    return { params: this.declarations('param', params, () => this.valueType()), results: this.results() };
  }

  private fieldType(): FieldType {
    return this.possiblyMutable((): StorageType => {
      if (this.parser.accept('word', 'i8')) return 'i8';
      return this.parser.accept('word', 'i16') ? 'i16' : this.valueType();
    });
  }

  private possiblyMutable<Type>(read: () => Type): { type: Type; mutable: boolean } {
    const mutable = this.parser.accept('open', 'mut');
    const type = read();
    if (mutable) this.parser.close();
    return { type, mutable };
  }
}
