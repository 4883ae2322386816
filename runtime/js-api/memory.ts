import { createMemory, exposeBuffer, growMemory } from '../memory.ts';
import { bindWrapper, type MemoryRecord, wrapperOf } from '../records.ts';
import {
  type AddressValue,
  type LimitsDescriptor,
  readAddressType,
  readLimits,
  toAddressValue,
  toDictionary,
  toUnsigned,
} from './conversions.ts';
import { sharedInterface } from './interface.ts';
import { receiverRecord } from './receiver.ts';

export const Memory = sharedInterface(
  'Memory',
  () =>
    class Memory {
      constructor(descriptor: LimitsDescriptor & { shared?: boolean }) {
        const address = readAddressType(toDictionary(descriptor));
        const [pages, maximum] = readLimits(toDictionary(descriptor), address);
        const isShared = Boolean(descriptor.shared);
        if ((maximum ?? 0) > (address === 'i64' ? 2 ** 37 - 1 : 2 ** 16)) {
          throw new RangeError('the maximum is beyond what the addresses can reach');
        }
        if (isShared && maximum === undefined) throw new TypeError('a shared memory needs a maximum');
        bindWrapper(createMemory(pages, maximum, address, isShared), this);
      }

      get buffer(): ArrayBufferLike {
        const memory = receiverRecord(this, 'memory');
        return memory.shared ? Object.freeze(exposeBuffer(memory)) : exposeBuffer(memory);
      }

      grow(delta: AddressValue): AddressValue {
        const memory = receiverRecord(this, 'memory');
        const oldPages = growMemory(memory, Math.min(toUnsigned(delta, memory.address), 2 ** 32 - 1));
        if (oldPages < 0) throw new RangeError('the memory cannot grow by that much');
        return toAddressValue(oldPages, memory.address);
      }
    },
);

export function exposeMemory(record: MemoryRecord): object {
  return wrapperOf(record, Memory);
}
