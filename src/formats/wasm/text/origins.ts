// Remembers where in the text each part of a module came from, so that a byte offset can lead back to a line.

import { lastAtOrBelow } from '../../../support/search.ts';
import type { TextPosition } from '../../../support/text.ts';
import type { WrittenModule } from '../../../wasm-binary/module-writer.ts';
import type { Lexer } from './lexer.ts';

/** Ascending offsets in some bytes, and the offset in the text that belongs to each. */
export interface OffsetPairs {
  readonly inBytes: number[];
  readonly inText: number[];
}

export class Origins {
  private readonly parts = new Map<object, OffsetPairs>();

  /** Notes that the whole of `part` comes from one place. */
  entry<Part extends object>(part: Part, textOffset: number): Part {
    return this.detailed(part, { inBytes: [0], inText: [textOffset] });
  }

  detailed<Part extends object>(part: Part, pairs: OffsetPairs): Part {
    this.parts.set(part, pairs);
    return part;
  }

  /** Maps an offset in the written module to the text. Bytes that have no origin belong to what precedes them. */
  locator(layout: WrittenModule['layout'], lexer: Lexer): (offset: number) => TextPosition {
    const starts = layout.map(({ offset }) => offset);
    return (offset) => {
      const placed = layout[lastAtOrBelow(starts, offset)];
      const pairs = placed && this.parts.get(placed.part);
      if (pairs === undefined) return lexer.positionOf(0);
      return lexer.positionOf(pairs.inText[lastAtOrBelow(pairs.inBytes, offset - placed.offset)]);
    };
  }
}
