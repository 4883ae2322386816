import { createGlobal } from '../globals.ts';
import { shared } from '../realm.ts';
import { bindWrapper, type GlobalRecord, wrapperOf } from '../records.ts';
import { lanesFromHost, lanesToHost } from '../values.ts';
import { receiverRecord } from './receiver.ts';

export const Global = shared(
  'Global',
  () =>
    class Global {
      constructor(descriptor: { value: 'i32' | 'i64' | 'f32' | 'f64'; mutable?: boolean }, value: unknown) {
        const lanes = lanesFromHost(descriptor.value, value);
        bindWrapper(createGlobal(descriptor.value, Boolean(descriptor.mutable), lanes), this);
      }

      get value(): unknown {
        const global = receiverRecord(this, 'global');
        return lanesToHost(global.type, global.lanes);
      }

      set value(value: unknown) {
        const global = receiverRecord(this, 'global');
        if (!global.mutable) throw new TypeError('the global is immutable');
        // Compiled code holds on to the array, so it is written in place.
        Object.assign(global.lanes, lanesFromHost(global.type, value));
      }

      valueOf(): unknown {
        return this.value;
      }
    },
);

export function exposeGlobal(record: GlobalRecord): object {
  return wrapperOf(record, Global);
}
