// The types of a function's locals, and which of those without a default value have been set.

import { isRefType, type StorageType, type ValueType } from '../../../ir/types.ts';
import type { LocalRun } from '../module.ts';
import type { Context } from './context.ts';

export function hasDefault(type: StorageType): boolean {
  return !isRefType(type) || type.nullable;
}

export class Locals {
  private readonly context: Context;
  /** The types of the first locals, one by one. A few bytes can declare 50,000, so the rest are looked up by run. */
  private readonly listed: ValueType[] = [];
  private listedCount = 0;
  private paramCount = 0;
  private runs: readonly LocalRun[] = [];
  private readonly runEnds: number[] = [];
  private tracksSetting = false;
  private readonly isSet = new Set<number>();
  private readonly setOrder: number[] = [];

  constructor(context: Context) {
    this.context = context;
  }

  /** Lists as many locals as `budget` allows, besides the parameters. */
  start(params: readonly ValueType[], runs: readonly LocalRun[], budget: number): void {
    let listed = 0;
    for (const type of params) this.listed[listed++] = type;
    let end = params.length;
    this.tracksSetting = false;
    for (let i = 0; i < runs.length; i++) {
      const { count, type } = runs[i];
      this.context.checkType(type);
      this.tracksSetting ||= !hasDefault(type);
      end += count;
      this.runEnds[i] = end;
      while (listed < end && listed < params.length + budget) this.listed[listed++] = type;
    }
    this.listedCount = listed;
    this.paramCount = params.length;
    this.runs = runs;
  }

  get setCount(): number {
    return this.setOrder.length;
  }

  /** Forgets all but the first `count` locals to have been set. */
  forget(count: number): void {
    while (this.setOrder.length > count) this.isSet.delete(this.setOrder.pop() as number);
  }

  read(index: number): ValueType {
    const type = index < this.listedCount ? this.listed[index] : this.search(index);
    if (this.tracksSetting && this.isUnset(index, type)) this.context.fail(`uninitialized local ${index}`);
    return type;
  }

  write(index: number): ValueType {
    const type = index < this.listedCount ? this.listed[index] : this.search(index);
    if (this.tracksSetting && this.isUnset(index, type)) {
      this.isSet.add(index);
      this.setOrder.push(index);
    }
    return type;
  }

  private isUnset(index: number, type: ValueType): boolean {
    return index >= this.paramCount && !hasDefault(type) && !this.isSet.has(index);
  }

  private search(index: number): ValueType {
    let low = 0;
    let high = this.runs.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (index < this.runEnds[middle]) high = middle;
      else low = middle + 1;
    }
    return low < this.runs.length ? this.runs[low].type : this.context.fail(`unknown local ${index}`);
  }
}
