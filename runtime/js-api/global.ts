import { createGlobal } from '../globals.ts';
import { bindWrapper, type GlobalRecord, wrapperOf } from '../records.ts';
import { lanesFromHost, lanesToHost } from '../values.ts';
import { lanesOrDefault, toDictionary, toValueType, type ValueTypeName } from './conversions.ts';
import { sharedInterface } from './interface.ts';
import { receiverRecord } from './receiver.ts';

function readGlobalValue(wrapper: object): unknown {
  const { type, lanes } = receiverRecord(wrapper, 'global');
  return lanesToHost(type, lanes);
}

export const Global = sharedInterface(
  'Global',
  () =>
    class Global {
      constructor(descriptor: { value: ValueTypeName; mutable?: boolean }, ...value: [unknown?]) {
        const members = toDictionary(descriptor);
        const mutable = Boolean(members.mutable);
        const type = toValueType(members.value);
        bindWrapper(createGlobal(type, mutable, lanesOrDefault(type, value[0], value[0] !== undefined)), this);
      }

      get value(): unknown {
        return readGlobalValue(this);
      }

      set value(value: unknown) {
        const { type, mutable, lanes } = receiverRecord(this, 'global');
        if (!mutable) throw new TypeError('the global is immutable');
        // Compiled code holds on to the array, so it is written in place.
        Object.assign(lanes, lanesFromHost(type, value));
      }

      valueOf(): unknown {
        return readGlobalValue(this);
      }
    },
);

export function exposeGlobal(record: GlobalRecord): object {
  return wrapperOf(record, Global);
}
