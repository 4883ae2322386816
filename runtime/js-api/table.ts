import { bindWrapper, type TableRecord, wrapperOf } from '../records.ts';
import { createTable, growTable, setElement } from '../table.ts';
import type { RefType } from '../types.ts';
import { refToHost } from '../values.ts';
import {
  type AddressValue,
  type LimitsDescriptor,
  lanesOrDefault,
  readAddressType,
  readLimits,
  toAddressValue,
  toDictionary,
  toEnumerated,
  toUnsigned,
  toValueType,
} from './conversions.ts';
import { sharedInterface } from './interface.ts';
import { receiverRecord } from './receiver.ts';

function checkTableIndex(table: TableRecord, index: number): number {
  if (index >= table.elements.length) throw new RangeError(`index ${index} is beyond the end of the table`);
  return index;
}

// Optional arguments are rest parameters, which do not count towards a function's `length`.
export const Table = sharedInterface(
  'Table',
  () =>
    class Table {
      constructor(descriptor: LimitsDescriptor & { element: 'anyfunc' | 'externref' }, ...value: [unknown?]) {
        const members = toDictionary(descriptor);
        const element = toValueType(toEnumerated(members.element, ['anyfunc', 'externref'])) as RefType;
        const address = readAddressType(members);
        const [size, maximum] = readLimits(members, address);
        const [initial] = lanesOrDefault(element, value[0], value[0] !== undefined);
        bindWrapper(createTable(element, size, initial, maximum, address), this);
      }

      get length(): AddressValue {
        const table = receiverRecord(this, 'table');
        return toAddressValue(table.elements.length, table.address);
      }

      get(index: AddressValue): unknown {
        const table = receiverRecord(this, 'table');
        return refToHost(table.element, table.elements[checkTableIndex(table, toUnsigned(index, table.address))]);
      }

      set(index: AddressValue, ...value: [unknown?]): void {
        const table = receiverRecord(this, 'table');
        const position = toUnsigned(index, table.address);
        const [element] = lanesOrDefault(table.element, value[0], value.length > 0);
        setElement(table, checkTableIndex(table, position), element);
      }

      grow(delta: AddressValue, ...value: [unknown?]): AddressValue {
        const table = receiverRecord(this, 'table');
        const count = Math.min(toUnsigned(delta, table.address), 2 ** 32 - 1);
        const [element] = lanesOrDefault(table.element, value[0], value.length > 0);
        const oldSize = growTable(table, element, count);
        if (oldSize < 0) throw new RangeError('the table cannot grow by that much');
        return toAddressValue(oldSize, table.address);
      }
    },
);

export function exposeTable(record: TableRecord): object {
  return wrapperOf(record, Table);
}
