import { shared } from '../realm.ts';
import { bindWrapper } from '../records.ts';
import { laneCount, lanesFromHost, lanesToHost } from '../values.ts';
import { receiverRecord } from './receiver.ts';

export const Exception = shared(
  'Exception',
  () =>
    class Exception {
      constructor(tagWrapper: object, payload: unknown[]) {
        const tag = receiverRecord(tagWrapper, 'tag');
        const lanes = tag.params.flatMap((type, index) => lanesFromHost(type, payload[index]));
        bindWrapper({ kind: 'exception', tag, lanes }, this);
      }

      is(tagWrapper: object): boolean {
        return receiverRecord(this, 'exception').tag === receiverRecord(tagWrapper, 'tag');
      }

      getArg(tagWrapper: object, index: number): unknown {
        if (!this.is(tagWrapper)) throw new TypeError('the exception has another tag');
        const { tag, lanes } = receiverRecord(this, 'exception');
        const start = tag.params.slice(0, index).reduce((sum, type) => sum + laneCount(type), 0);
        return lanesToHost(tag.params[index], lanes, start);
      }
    },
);
