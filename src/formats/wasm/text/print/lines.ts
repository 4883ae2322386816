import { InputError } from '../../../../support/errors.ts';

/** Deeper lines are not indented further, so the text's length stays linear in the module's. */
const INDENTS = Array.from({ length: 17 }, (_, depth) => '  '.repeat(depth));

/** V8's longest string is just under 2^29 characters. */
const MAX_LENGTH = 500_000_000;

const LINES_PER_CHUNK = 4096;

/** Collects indented lines. */
export class Lines {
  private readonly chunks: string[] = [];
  private pending: string[] = [];
  private length = 0;

  add(depth: number, text: string): void {
    if (this.pending.length === LINES_PER_CHUNK) {
      this.chunks.push(this.pending.join('\n'));
      this.pending = [];
    }
    const line = INDENTS[Math.min(depth, INDENTS.length - 1)] + text;
    this.length += line.length + 1;
    if (this.length > MAX_LENGTH) throw new InputError('limit', `the text would be over ${MAX_LENGTH} characters long`);
    this.pending.push(line);
  }

  /** Ends the last line with a parenthesis. */
  close(): void {
    this.pending[this.pending.length - 1] += ')';
  }

  toString(): string {
    return [...this.chunks, ...this.pending, ''].join('\n');
  }
}
