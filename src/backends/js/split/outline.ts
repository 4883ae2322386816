// Moves a region of a function into a part of its own. A region is one or more whole subtrees of the dominator tree
// with the same parent, so values defined in it leave only as the arguments of edges. The part takes the values that
// the region uses, and returns which way it left, with those arguments in the result slots.

import {
  type Block,
  type Data,
  type Edge,
  IrFunction,
  isFloating,
  NO_VALUES,
  type ResultType,
  type Value,
} from '../../../ir/function.ts';
import type { OpName } from '../../../ir/ops/index.ts';
import type { ValueType } from '../../../ir/types.ts';
import { mapList } from '../../../support/lists.ts';

export interface Outlined {
  readonly part: IrFunction;
  /** The blocks that take the region's place. The first makes the call. */
  readonly stub: Block[];
}

/** A place outside the region that it goes on to. */
interface Exit {
  readonly target: Block;
  readonly edges: Edge[];
  /** The positions of the arguments that the part must hand back. The others are the same outside value on every edge. */
  returned: number[];
}

function append(fn: IrFunction, block: Block, op: OpName, type: ResultType, args: Value[], imm = 0): Value {
  const value = fn.newValue(op, type, args, imm);
  value.block = block;
  block.body.push(value);
  return value;
}

function connect(source: Block, target: Block, args: Value[]): void {
  const edge = { source, target, args };
  source.edges.push(edge);
  target.incoming.push(edge);
}

/** Ends a block with a choice among its edges by their number. */
function endWithChoice(fn: IrFunction, block: Block, number: Value): void {
  const count = block.edges.length;
  let exit: [OpName, Value[], Data] = ['switch', [number], block.edges.slice(1).map((_, index) => [index])];
  if (count <= 1) exit = [count === 0 ? 'unreachable' : 'jump', NO_VALUES, undefined];
  if (count === 2) exit = ['branch', [number], undefined];
  if (count === 2) block.edges.reverse();
  block.exit = fn.newValue(exit[0], 'void', exit[1], 0, 0, exit[2]);
}

const kindOf = ({ type }: Value): string => (typeof type === 'string' ? type : 'ref');

export class Outliner {
  private readonly fn: IrFunction;
  private readonly region: Set<Block>;
  /** The result slots below this hold the function's own results, which a part may already have written. */
  private readonly firstSlot: number;
  private readonly part = new IrFunction({ params: [], results: [] });
  private readonly partEntry = this.part.newBlock();
  private readonly stub: Block[] = [];
  /** For each value from outside that the region uses, the part's parameter. */
  private readonly inputs = new Map<Value, Value>();

  constructor(fn: IrFunction, region: readonly Block[], firstSlot: number) {
    this.fn = fn;
    this.region = new Set(region);
    this.firstSlot = firstSlot;
  }

  /** `roots` are the blocks at which control may enter. Keeps `incoming` right, but leaves both functions to be ordered. */
  outline(roots: readonly Block[], partNumber: number): Outlined {
    const { fn, part } = this;
    const caller = this.newStubBlock();
    this.leaveReturnsBehind();
    const exits = this.findExits();
    this.connectEntries(roots, caller);

    const sole = exits.length === 1 ? exits[0] : undefined;
    const type = sole ? (sole.target.params[sole.returned[0]]?.type ?? 'void') : 'i32';
    const call = append(fn, caller, 'call.part', type, [], partNumber);
    for (const [number, exit] of exits.entries()) this.connectExit(exit, caller, call, sole ? undefined : number);
    endWithChoice(fn, caller, call);

    this.moveBlocks();
    call.args = [...this.inputs.keys()];
    const params = call.args.map((input) => input.type as ValueType);
    part.signature = { params, results: type === 'void' ? [] : [type as ValueType] };
    return { part, stub: this.stub };
  }

  private newStubBlock(): Block {
    const block = this.fn.newBlock();
    this.stub.push(block);
    return block;
  }

  private isInside(value: Value): boolean {
    return value.op === 'caught' || (!isFloating(value) && this.region.has(value.block as Block));
  }

  /** Only the function itself can return or make a tail call, so those terminators move to blocks outside. */
  private leaveReturnsBehind(): void {
    let returning: Block | undefined;
    for (const block of this.region) {
      const { op, args } = block.exit;
      if (op !== 'return' && op !== 'return_call_code') continue;
      let target = op === 'return' ? returning : undefined;
      if (target === undefined) {
        const created = this.newStubBlock();
        created.exit = this.fn.newValue(
          op,
          'void',
          mapList(args, ({ type }) => this.fn.addParam(created, type)),
        );
        if (op === 'return') returning = created;
        target = created;
      }
      block.exit = this.fn.newValue('jump', 'void', NO_VALUES);
      connect(block, target, args);
    }
  }

  private findExits(): Exit[] {
    const exits = new Map<Block, Exit>();
    for (const block of this.region) {
      for (const edge of block.edges) {
        const { target } = edge;
        if (this.region.has(target)) continue;
        if (!exits.has(target)) exits.set(target, { target, edges: [], returned: [] });
        exits.get(target)?.edges.push(edge);
      }
    }
    for (const exit of exits.values()) {
      const [first] = exit.edges;
      const varies = (i: number): boolean =>
        this.isInside(first.args[i]) || exit.edges.some(({ args }) => args[i] !== first.args[i]);
      exit.returned = [...first.args.keys()].filter(varies);
    }
    return [...exits.values()];
  }

  /** The caller has a parameter for the number of the entry, and as many of each type as any entry needs. */
  private connectEntries(roots: readonly Block[], caller: Block): void {
    const { fn } = this;
    const isOutside = ({ source }: Edge): boolean => !this.region.has(source);
    const entries = roots.filter(({ incoming }) => incoming.some(isOutside));
    const selector = entries.length > 1 ? fn.addParam(caller, 'i32') : fn.constant('i32', 0);
    const carriers = new Map<string, Value>();
    const carriersOf = ({ params }: Block): Value[] => {
      const used = new Map<string, number>();
      return mapList(params, (param) => {
        const kind = kindOf(param);
        used.set(kind, (used.get(kind) ?? 0) + 1);
        const key = `${kind} ${used.get(kind)}`;
        if (!carriers.has(key)) carriers.set(key, fn.addParam(caller, param.type));
        return carriers.get(key) as Value;
      });
    };

    // A part may convert a number as it arrives, so that must not be whatever its variable last held.
    const idle = ({ type }: Value): Value =>
      typeof type === 'string' ? fn.defaultValue(type as ValueType) : fn.newValue('unused', type, NO_VALUES);

    const carried = entries.map(carriersOf);
    for (const [number, entry] of entries.entries()) {
      for (const edge of entry.incoming.filter(isOutside)) {
        const args = mapList(caller.params, (param) => (param === selector ? fn.constant('i32', number) : idle(param)));
        for (const [i, carrier] of carried[number].entries()) args[carrier.imm] = edge.args[i];
        edge.args = args;
        edge.target = caller;
        caller.incoming.push(edge);
      }
      connect(this.partEntry, entry, carried[number]);
    }
    endWithChoice(fn, this.partEntry, selector);
  }

  /** With several exits, the part returns the exit's number. With one, it returns the first argument instead. */
  private connectExit({ target, edges, returned }: Exit, caller: Block, call: Value, number: number | undefined): void {
    const { fn } = this;
    const leaving = fn.newBlock();
    const resuming = this.newStubBlock();
    const args = edges[0].args.slice();
    const results = number === undefined ? [] : [fn.constant('i32', number)];
    let slot = this.firstSlot;
    for (const position of returned) {
      const { type } = target.params[position];
      const param = fn.addParam(leaving, type);
      if (results.length === 0) {
        results.push(param);
        args[position] = call;
      } else {
        append(fn, leaving, 'result.set', 'void', [param], slot);
        args[position] = append(fn, resuming, 'result.get', type, NO_VALUES, slot++);
      }
    }
    leaving.exit = fn.newValue('return', 'void', results);
    for (const edge of edges) {
      edge.args = mapList(returned, (position) => edge.args[position]);
      edge.target = leaving;
    }
    target.incoming = target.incoming.filter((edge) => edge.target === target);
    this.region.add(leaving);
    connect(caller, resuming, []);
    connect(resuming, target, args);
    resuming.exit = fn.newValue('jump', 'void', NO_VALUES);
  }

  private moveBlocks(): void {
    const { part } = this;
    for (const block of [this.partEntry, ...this.region]) {
      if (block !== this.partEntry) {
        part.blocks.push(block);
        for (const value of [...block.params, ...block.body]) part.adopt(value);
      }
      part.adopt(block.exit);
      for (const user of [...block.body, block.exit, ...block.edges])
        user.args = mapList(user.args, (arg) => this.operandInPart(arg));
    }
  }

  private operandInPart(value: Value): Value {
    const { part } = this;
    if (isFloating(value)) return part.copyFloating(value);
    if (this.isInside(value)) return value;
    const input = this.inputs.get(value) ?? part.addParam(this.partEntry, value.type);
    input.possibleBits = value.possibleBits;
    this.inputs.set(value, input);
    return input;
  }
}
