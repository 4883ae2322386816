// Chooses the shape in which each block parameter carries its vector, from what computes it and what uses it.
//
// Floats need care, because a number may not keep the bits of a NaN. A parameter is carried in floats only if all that
// reaches it is such floats already, or if all that it reaches is arithmetic on them.

import type { IrFunction, Value } from '../../../../ir/function.ts';
import { worksOnPackedBytes } from './packed-bytes.ts';
import { floatAt, isFloatShape, LANE_BYTES, laneStarts, type Shape } from './vector.ts';

/** The shapes that a parameter may have, the most preferred first. An i64 is as good as two words. */
const CHOICES = ['i32', 'f32', 'f64', 'i16', 'i8'] as const;

/** One bit for each of `CHOICES`. */
type ShapeSet = number;

function setOf(...shapes: Shape[]): ShapeSet {
  return shapes.reduce((set, shape) => set | (1 << CHOICES.indexOf(shape === 'i64' ? 'i32' : shape)), 0);
}

const ALL = setOf(...CHOICES);
const INTEGERS = setOf('i32', 'i16', 'i8');

const SHAPE_IN_NAME = /[if]\d+(?=x\d)/g;
const COMPARISON = /^f\w+\.(eq|ne|lt|gt|le|ge)$/;
const SHAPED_MOVE = /^f\w+\.(neg|abs|pmin|pmax)$|\.replace_lane$/;
const BITWISE = /^v128\.(not|and|andnot|or|xor|bitselect)$/;

/** The shapes that an op's name tells: of its result first, and of its operands last. */
function shapesIn({ op }: Value): Shape[] {
  if (worksOnPackedBytes(op)) return [];
  return (op.match(SHAPE_IN_NAME) ?? []) as Shape[];
}

/** For an op that passes its operands' bits on, the shapes that can go through it. */
function shapesCarried(value: Value): ShapeSet | undefined {
  const { op, args, data } = value;
  if (op === 'select') return ALL;
  if (op === 'i8x16.shuffle')
    return setOf('i32', ...CHOICES.filter((shape) => movesWholeLanes(data as number[], shape)));
  if (op === 'v128.bitselect' && COMPARISON.test(args[2].op)) return INTEGERS | setOf(...shapesIn(args[2]));
  if (BITWISE.test(op)) return INTEGERS;
  return SHAPED_MOVE.test(op) ? setOf(...shapesIn(value)) : undefined;
}

function movesWholeLanes(lanes: readonly number[], shape: Shape): boolean {
  const size = LANE_BYTES[shape];
  return lanes.every((lane, byte) => (byte % size === 0 ? lane % size === 0 : lane === lanes[byte - 1] + 1));
}

function shapesMade(value: Value): ShapeSet {
  if (value.op === 'const') {
    const isExact = (shape: Shape): boolean =>
      !isFloatShape(shape) ||
      laneStarts(shape).every((start) => !Number.isNaN(floatAt(value.data as bigint, shape, start)));
    return setOf(...CHOICES.filter(isExact));
  }
  const [shape] = shapesIn(value);
  return shape === undefined || COMPARISON.test(value.op) ? INTEGERS : setOf(shape);
}

function shapesRead(user: Value): ShapeSet {
  const shape = shapesIn(user).at(-1);
  return shape === undefined ? INTEGERS : setOf(shape);
}

/** Sets of shapes that only shrink, each staying within the sets that flow into it. */
class ShapeFlow {
  private readonly sets = new Map<Value, ShapeSet>();
  private readonly followers = new Map<Value, { to: Value; carried: ShapeSet }[]>();

  get(value: Value): ShapeSet {
    return this.sets.get(value) ?? ALL;
  }

  limit(value: Value, shapes: ShapeSet): void {
    this.sets.set(value, this.get(value) & shapes);
  }

  connect(from: Value, to: Value, carried: ShapeSet): void {
    const followers = this.followers.get(from) ?? [];
    followers.push({ to, carried });
    this.followers.set(from, followers);
  }

  solve(): void {
    const pending = [...this.followers.keys()];
    for (let from = pending.pop(); from !== undefined; from = pending.pop()) {
      for (const { to, carried } of this.followers.get(from) ?? []) {
        const before = this.get(to);
        this.limit(to, this.get(from) & carried);
        if (this.get(to) !== before) pending.push(to);
      }
    }
  }
}

export function chooseParamShapes(fn: IrFunction): (param: Value) => Shape {
  const made = new ShapeFlow();
  const wanted = new ShapeFlow();
  const pass = (from: Value, to: Value, carried: ShapeSet): void => {
    if (from.op === 'const') made.limit(from, shapesMade(from));
    made.connect(from, to, carried);
    wanted.connect(to, from, carried);
  };

  for (const param of fn.blocks[0].params) made.limit(param, INTEGERS);
  for (const block of fn.blocks) {
    for (const value of [...block.body, block.exit]) {
      const operands = value.args.filter(isVector);
      if (operands.length === 0 && !isVector(value)) continue;
      const carried = shapesCarried(value);
      if (carried === undefined) made.limit(value, shapesMade(value));
      for (const [position, operand] of operands.entries()) {
        const isMask = value.op === 'v128.bitselect' && position === 2;
        if (carried === undefined || isMask) wanted.limit(operand, shapesRead(value));
        else pass(operand, value, carried);
      }
    }
    for (const { args, target } of block.edges) {
      for (const param of target.params.filter(isVector)) pass(args[param.imm], param, ALL);
    }
  }
  made.solve();
  wanted.solve();

  return (param) => {
    const uses = wanted.get(param);
    const candidates = uses & made.get(param) || (uses & setOf('i32') ? 0 : uses) || made.get(param);
    return CHOICES.find((shape) => candidates & setOf(shape)) ?? 'i32';
  };
}

export function isVector({ type }: Value): boolean {
  return type === 'v128';
}
