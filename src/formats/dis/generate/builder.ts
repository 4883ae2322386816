// Collects the code, types and data of a module that is being generated.

import type { DataItem, Handler, TypeDescriptor } from '../../../../runtime/dis/image.ts';
import { type Instruction, NO_OPERAND, type Operand } from '../module.ts';
import type { Mnemonic } from '../opcodes.ts';

/** An immediate whose value is set once it is known. */
export type Label = Operand & { value: number };

export const immediate = (value: number): Label => ({ mode: 'immediate', value, field: 0 });

export const newLabel = (): Label => immediate(-1);

/** What the pointer in `holder` points to. */
export function through({ mode, value }: Operand, field = 0): Operand {
  return { mode: mode === 'mp' ? '(mp)' : '(fp)', value, field };
}

export function after(place: Operand, bytes: number): Operand {
  return place.mode.startsWith('(')
    ? { ...place, field: place.field + bytes }
    : { ...place, value: place.value + bytes };
}

export const WORD: TypeDescriptor = { size: 4, pointers: [] };
export const POINTER: TypeDescriptor = { size: 4, pointers: [0] };

/** A frame, the module's data or a structure, which grows as parts are added. */
export class Layout implements TypeDescriptor {
  size: number;
  readonly pointers: number[] = [];

  constructor(size = 0) {
    this.size = size;
  }

  /** Returns the part's offset. */
  add({ size, pointers }: TypeDescriptor): number {
    const alignment = size >= 8 ? 8 : size >= 4 ? 4 : 1;
    const offset = Math.ceil(this.size / alignment) * alignment;
    this.size = offset + size;
    this.pointers.push(...pointers.map((pointer) => offset + pointer));
    return offset;
  }
}

export class ModuleBuilder {
  readonly code: Instruction[] = [];
  readonly data = new Layout();
  readonly types: TypeDescriptor[] = [this.data];
  readonly handlers: Handler[] = [];
  /** Each is asked for once every label has its place. */
  readonly items: (() => DataItem)[] = [];

  emit(op: Mnemonic, s = NO_OPERAND, m = NO_OPERAND, d = NO_OPERAND): void {
    this.code.push({ op, s, m, d, offset: 0 });
  }

  /** For an instruction with no middle operand. */
  move(op: Mnemonic, s: Operand, d: Operand): void {
    this.emit(op, s, NO_OPERAND, d);
  }

  jump(target: Operand): void {
    this.move('jmp', NO_OPERAND, target);
  }

  place(label: Label = newLabel()): Label {
    label.value = this.code.length;
    return label;
  }

  /** What `body` emits is skipped if the branch is taken. */
  unless(branch: Mnemonic, s: Operand, m: Operand, body: () => void): void {
    const end = newLabel();
    this.emit(branch, s, m, end);
    body();
    this.place(end);
  }

  type(descriptor: TypeDescriptor): Operand {
    if (!this.types.includes(descriptor)) this.types.push(descriptor);
    return immediate(this.types.indexOf(descriptor));
  }

  global(type: TypeDescriptor): Operand {
    return { mode: 'mp', value: this.data.add(type), field: 0 };
  }

  /** Data that has no pointers, other than strings. */
  table(entries: readonly (number | Label | string)[]): Operand {
    const pointers = entries.flatMap((entry, index) => (typeof entry === 'string' ? 4 * index : []));
    const start = this.global({ size: 4 * entries.length, pointers });
    for (const [index, entry] of entries.entries()) {
      const offset = start.value + 4 * index;
      if (typeof entry === 'string') this.items.push(() => ['string', offset, entry]);
      else this.items.push(() => ['words', offset, [typeof entry === 'number' ? entry : entry.value]]);
    }
    return start;
  }
}
