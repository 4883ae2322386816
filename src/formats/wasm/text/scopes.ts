// What identifiers stand for.

import type { NameMap } from '../../../wasm-binary/module-image.ts';
import { type Parser, quotation } from './parser.ts';

/** One index space: of functions, say, or of a function's locals. */
export class Scope {
  /** For the name section. */
  readonly names: NameMap = new Map();
  count = 0;
  private readonly noun: string;
  private readonly indices = new Map<string, number>();

  constructor(noun: string) {
    this.noun = noun;
  }

  /** Adds an entry, reading its identifier and its `(@name ...)` if it has them. */
  declare(parser: Parser): void {
    if (parser.at('id') && this.indices.has(parser.word)) {
      parser.fail(`duplicate ${this.noun} $${quotation(parser.word)}`);
    }
    const { id, name } = readBinding(parser);
    if (id !== undefined) this.indices.set(id, this.count);
    if (name !== undefined) this.names.set(this.count, name);
    this.count++;
  }

  /** Reads an index. A number is not checked, as that is the validator's work. */
  index(parser: Parser): number {
    if (!parser.at('id')) return parser.u32('an index');
    const index = this.indices.get(parser.word) ?? parser.fail(`unknown ${this.noun} $${quotation(parser.word)}`);
    parser.advance();
    return index;
  }
}

/** An optional identifier, and the name that the binary should record. */
export function readBinding(parser: Parser): { id: string | undefined; name: string | undefined } {
  const id = parser.optionalId();
  return { id, name: parser.readAnnotations('name', () => parser.name())[0] ?? id };
}

export class ModuleScopes {
  readonly type = new Scope('type');
  readonly func = new Scope('func');
  readonly table = new Scope('table');
  readonly memory = new Scope('memory');
  readonly global = new Scope('global');
  readonly tag = new Scope('tag');
  readonly elem = new Scope('elem');
  readonly data = new Scope('data');
  /** By the index of the struct type. */
  readonly fields = new Map<number, Scope>();
}

/** The blocks around an instruction. An inner label hides an outer one of the same name. */
export class Labels {
  private readonly open: { id: string | undefined; hidden: number | undefined }[] = [];
  private readonly levels = new Map<string | undefined, number | undefined>();

  push(id: string | undefined): void {
    this.open.push({ id, hidden: this.levels.get(id) });
    this.levels.set(id, this.open.length);
  }

  pop(): void {
    const label = this.open.pop();
    this.levels.set(label?.id, label?.hidden);
  }

  /** Reads a label, and gives the number of blocks that lie inside it. */
  index(parser: Parser): number {
    if (!parser.at('id')) return parser.u32('a label');
    const level = this.levels.get(parser.word) ?? parser.fail(`unknown label $${quotation(parser.word)}`);
    parser.advance();
    return this.open.length - level;
  }

  /** Reads the identifier that may repeat the innermost label after `else`, `end` and the like. */
  confirm(parser: Parser): void {
    if (!parser.at('id')) return;
    if (parser.word !== this.open.at(-1)?.id) parser.fail(`mismatching label $${quotation(parser.word)}`);
    parser.advance();
  }
}
