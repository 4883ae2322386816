// A function builder that knows the Dis machine's memory and services.

import { DIS_NIL, DIS_TYPES_PER_DESCRIPTOR } from '../../../../runtime/dis/memory/layout.ts';
import { FunctionBuilder } from '../../../ir/builder.ts';
import { PURE, READS_EXTENT, READS_MEMORY, WRITES_MEMORY } from '../../../ir/effects.ts';
import { type Block, NO_VALUES, resultTypeOf, type Value } from '../../../ir/function.ts';
import { EXTERNREF, type Signature } from '../../../ir/types.ts';
import { SERVICE_OBJECTS, SERVICES, type ServiceName, type ServiceObject } from './services.ts';

/** How a value is held in memory. A pointer is a word. */
export type Kind = 'byte' | 'short' | 'word' | 'big' | 'real';

const ACCESSES = {
  byte: ['i32', 'i32.load8_u', 'i32.store8'],
  short: ['i32', 'i32.load16_s', 'i32.store16'],
  word: ['i32', 'i32.load', 'i32.store'],
  big: ['i64', 'i64.load', 'i64.store'],
  real: ['f64', 'f64.load', 'f64.store'],
} as const;

export class DisBuilder extends FunctionBuilder {
  /** How many types the modules before this one have, in the same file. */
  private readonly earlierTypes: number;

  constructor(signature: Signature, earlierTypes: number) {
    super(signature);
    this.earlierTypes = earlierTypes;
  }

  get nil(): Value {
    return this.i32(DIS_NIL);
  }

  isNil(pointer: Value): Value {
    return this.op('i32.eq', pointer, this.nil);
  }

  add(value: Value, amount: number): Value {
    return amount === 0 ? value : this.op('i32.add', value, this.i32(amount));
  }

  load(kind: Kind, address: Value, offset: number, mayBeOdd = false): Value {
    if (kind === 'word' && offset % 4 === 0 && !mayBeOdd)
      return this.emitWithEffects(READS_MEMORY, 'element.get', 'i32', this.wordAt(address, offset));
    const [type, load] = ACCESSES[kind];
    return this.emit(load, type, [address], 0, offset);
  }

  store(kind: Kind, address: Value, offset: number, value: Value, mayBeOdd = false): void {
    if (kind === 'word' && offset % 4 === 0 && !mayBeOdd)
      this.emitWithEffects(WRITES_MEMORY, 'element.set', 'void', [...this.wordAt(address, offset), value]);
    else this.emit(ACCESSES[kind][2], 'void', [address, value], 0, offset);
  }

  /** The number that the machine gives one of the module's types. */
  typeNumber(type: number): Value {
    const first = this.emitWithEffects(PURE, 'global.get', 'i32', NO_VALUES, SERVICE_OBJECTS.length);
    return this.add(first, DIS_TYPES_PER_DESCRIPTOR * (this.earlierTypes + type));
  }

  service(name: ServiceName, ...args: (Value | number)[]): Value {
    const service = SERVICES[name];
    const operands = [
      this.object(service.object),
      ...args.map((arg) => (typeof arg === 'number' ? this.i32(arg) : arg)),
    ];
    return this.emitWithEffects(service.effects, 'call.method', resultTypeOf(service.results), operands, 0, 0, service);
  }

  field(object: ServiceObject, name: string): Value {
    return this.emit('field.get', 'i32', [this.object(object)], 0, 0, name);
  }

  setField(object: ServiceObject, name: string, value: Value): void {
    this.emit('field.set', 'void', [this.object(object), value], 0, 0, name);
  }

  retain(pointer: Value): void {
    if (pointer !== this.nil) this.service('heap.retain', pointer);
  }

  release(pointer: Value): void {
    if (pointer !== this.nil) this.service('heap.release', pointer);
  }

  /** Goes to `target` if the condition holds, and else on. */
  leaveIf(condition: Value, target: Block): void {
    const next = this.newBlock();
    this.branch(condition, target, next);
    this.switchTo(next);
  }

  /** Evaluates only the side that is chosen. */
  choose(condition: Value, ifTrue: () => Value, ifFalse: () => Value, type: 'i32' | 'i64' = 'i32'): Value {
    const sides = [this.newBlock(), this.newBlock()];
    const merge = this.newBlock([type]);
    this.branch(condition, sides[0], sides[1]);
    for (const [index, side] of [ifTrue, ifFalse].entries()) {
      this.switchTo(sides[index]);
      this.jump({ block: merge, args: [side()] });
    }
    this.switchTo(merge);
    return merge.params[0];
  }

  /** Much of a large program is never optimised, and until then a typed array is far quicker than a `DataView`. */
  private wordAt(address: Value, offset: number): [words: Value, index: Value] {
    const words = this.emitWithEffects(READS_EXTENT, 'field.get', EXTERNREF, [this.object('heap')], 0, 0, 'words');
    return [words, this.op('i32.shr_s', this.add(address, offset), this.i32(2))];
  }

  private object(name: ServiceObject): Value {
    return this.emitWithEffects(PURE, 'global.get', EXTERNREF, NO_VALUES, SERVICE_OBJECTS.indexOf(name));
  }
}
