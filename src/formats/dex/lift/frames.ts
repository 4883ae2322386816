// The code that keeps a method's frame for stack traces. See runtime/dex/frames.ts.

import { ALLOCATES, READS_HEAP, WRITES_HEAP } from '../../../ir/effects.ts';
import type { Value } from '../../../ir/function.ts';
import { linesOf } from '../lines.ts';
import type { Code, Method } from '../model.ts';
import type { MethodState } from './state.ts';

export class TracedFrame {
  private readonly state: MethodState;
  private readonly lines: readonly number[];
  private readonly frame: Value;
  /** What the frame is known to hold. */
  private line: number | undefined = 0;

  /** Enters the frame. */
  constructor(state: MethodState, method: Method, code: Code) {
    const { sourceFile = '' } = state.index.linker.ownerOf(method).definition;
    const names = [method.owner, method.name, sourceFile].map((text) => state.out.string(text));
    this.state = state;
    this.lines = linesOf(code);
    this.frame = state.runtime('dexEnterFrame', 'L', ALLOCATES | READS_HEAP | WRITES_HEAP, ...names);
  }

  noteLineOf(index: number): void {
    const { out } = this.state;
    if (this.lines[index] === this.line) return;
    this.line = this.lines[index];
    out.emit('field.set', 'void', [this.frame, out.i32(this.line)], 0, 0, 'line');
  }

  /** For a place that control can reach from elsewhere. */
  forgetLine(): void {
    this.line = undefined;
  }

  resume(): void {
    this.state.runtime('dexResumeFrame', 'V', WRITES_HEAP, this.frame);
  }

  leave(): void {
    this.state.runtime('dexLeaveFrame', 'V', WRITES_HEAP, this.frame);
  }
}
