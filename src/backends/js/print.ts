// Prints ESTree. Each function is printed as soon as it is compiled, so that a large module's tree never exists at
// once, and then enters the module's tree as finished text.

import { GENERATOR, generate, type Options } from 'astring';
import type * as ES from 'estree';
import type { Statement } from './estree.ts';

/** Ties a position in generated code (line from 1, column from 0) to a byte of the input. */
export interface Mapping {
  readonly line: number;
  readonly column: number;
  readonly offset: number;
}

export interface Printed {
  readonly code: string;
  readonly mappings: readonly Mapping[];
}

interface Verbatim {
  readonly type: 'Verbatim';
  readonly printed: Printed;
}

export function verbatim(printed: Printed): Statement {
  // Trimming also makes the engine join the thousands of pieces that the text was built from, and free them.
  return {
    type: 'Verbatim',
    printed: { ...printed, code: printed.code.trimEnd() },
  } satisfies Verbatim as unknown as Statement;
}

/** Marks a node as coming from a byte of the input. The offset travels as the line of its location. */
export function located<Node extends ES.Node>(node: Node, offset: number): Node {
  const start = { line: offset, column: 0 };
  return { ...node, loc: { start, end: start } };
}

function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

interface PrinterState {
  output: string;
  line: number;
  sourceMap?: MappingCollector;
}

class MappingCollector {
  readonly mappings: Mapping[] = [];

  addMapping({ generated, original }: { generated: ES.Position; original: ES.Position }): void {
    this.mappings.push({ line: generated.line, column: generated.column, offset: original.line });
  }
}

const generator = {
  ...GENERATOR,
  Verbatim({ printed }: Verbatim, state: PrinterState): void {
    state.output += printed.code;
    if (state.sourceMap === undefined) return;
    for (const mapping of printed.mappings)
      state.sourceMap.mappings.push({ ...mapping, line: mapping.line + state.line - 1 });
    state.line += countLines(printed.code);
  },
};

export function print(statements: (Statement | ES.ModuleDeclaration)[], withMappings: boolean): Printed {
  const sourceMap = withMappings ? new MappingCollector() : undefined;
  const program: ES.Program = { type: 'Program', sourceType: 'module', body: statements };
  const code = generate(program, { generator, indent: '', sourceMap } as unknown as Options);
  return { code, mappings: sourceMap?.mappings ?? [] };
}
