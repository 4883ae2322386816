import { orderBlocks } from '../../../ir/analysis/order.ts';
import { type Block, type Edge, handlerEdgeOf, type IrFunction, NO_VALUES, type Value } from '../../../ir/function.ts';
import { sizeOfBody } from './size.ts';

/** A call and the reads of its further results must stay together, as must a return and the writes of its own. */
function mayCutBefore(body: readonly Value[], position: number): boolean {
  return body[position].op !== 'result.get' && body[position - 1].op !== 'result.set';
}

function piecesOf(body: readonly Value[], maximum: number): Value[][] {
  const pieces: Value[][] = [[]];
  let size = 0;
  for (const [position, value] of body.entries()) {
    if (size > maximum && mayCutBefore(body, position)) {
      pieces.push([]);
      size = 0;
    }
    pieces[pieces.length - 1].push(value);
    size += sizeOfBody([value]);
  }
  return pieces;
}

function end(fn: IrFunction, source: Block, exit: 'jump' | 'try', edges: Omit<Edge, 'source'>[], imm = 0): void {
  source.exit = fn.newValue(exit, 'void', NO_VALUES, imm);
  source.edges = edges.map(({ target, args }) => ({ source, target, args }));
}

/** Leads from one piece to the next, under the same handler if there is one. */
function link(fn: IrFunction, from: Block, to: Block, handler: Edge | undefined): void {
  const guard = handler && fn.newBlock();
  end(fn, from, 'jump', [{ target: guard ?? to, args: [] }]);
  if (!handler || !guard) return;
  const args = handler.args.map((arg) => (arg.op === 'caught' ? fn.newValue('caught', arg.type, NO_VALUES) : arg));
  end(
    fn,
    guard,
    'try',
    [
      { target: to, args: [] },
      { target: handler.target, args },
    ],
    handler.source.exit.imm,
  );
}

/** Cuts long runs of straight-line code into several blocks, since only whole blocks are split off. */
export function cutLongBlocks(fn: IrFunction, maximum: number): void {
  for (const block of fn.blocks.filter(({ body }) => sizeOfBody(body) > maximum)) {
    const { exit, edges } = block;
    const handler = handlerEdgeOf(block);
    const [first, ...others] = piecesOf(block.body, maximum);
    block.body = first;
    let last = block;
    for (const body of others) {
      const next = fn.newBlock();
      next.body = body;
      for (const value of body) value.block = next;
      link(fn, last, next, handler);
      last = next;
    }
    last.exit = exit;
    last.edges = edges;
    for (const edge of edges) edge.source = last;
  }
  orderBlocks(fn);
}
