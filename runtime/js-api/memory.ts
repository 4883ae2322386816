import { createMemory, exposeBuffer, growMemory } from '../memory.ts';
import { shared } from '../realm.ts';
import { bindWrapper, type MemoryRecord, wrapperOf } from '../records.ts';
import { receiverRecord } from './receiver.ts';

export const Memory = shared(
  'Memory',
  () =>
    class Memory {
      constructor(descriptor: { initial: number; maximum?: number }) {
        bindWrapper(createMemory(descriptor.initial, descriptor.maximum), this);
      }

      get buffer(): ArrayBufferLike {
        return exposeBuffer(receiverRecord(this, 'memory'));
      }

      grow(delta: number): number {
        const oldPages = growMemory(receiverRecord(this, 'memory'), delta);
        if (oldPages < 0) throw new RangeError('the memory cannot grow by that much');
        return oldPages;
      }
    },
);

export function exposeMemory(record: MemoryRecord): object {
  return wrapperOf(record, Memory);
}
