import { shared } from '../realm.ts';
import { bindWrapper, type TableRecord, wrapperOf } from '../records.ts';
import { createTable, getElement, growTable, setElement } from '../table.ts';
import { refFromHost, refToHost } from '../values.ts';
import { receiverRecord } from './receiver.ts';

export const Table = shared(
  'Table',
  () =>
    class Table {
      constructor(descriptor: { element: string; initial: number; maximum?: number }) {
        const element = { nullable: true, heap: descriptor.element === 'externref' ? 'extern' : 'func' };
        bindWrapper(createTable(element, descriptor.initial, null, descriptor.maximum), this);
      }

      get length(): number {
        return receiverRecord(this, 'table').elements.length;
      }

      get(index: number): unknown {
        const table = receiverRecord(this, 'table');
        return refToHost(table.element, getElement(table, index));
      }

      set(index: number, value: unknown): void {
        const table = receiverRecord(this, 'table');
        setElement(table, index, refFromHost(table.element, value));
      }

      grow(delta: number, value: unknown = null): number {
        const table = receiverRecord(this, 'table');
        const oldSize = growTable(table, refFromHost(table.element, value), delta);
        if (oldSize < 0) throw new RangeError('the table cannot grow by that much');
        return oldSize;
      }
    },
);

export function exposeTable(record: TableRecord): object {
  return wrapperOf(record, Table);
}
