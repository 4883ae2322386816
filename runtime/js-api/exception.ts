import { bindWrapper, type ExceptionRecord, type Lane } from '../records.ts';
import { hostTag } from '../tags.ts';
import { laneCount, lanesFromHost, lanesToHost } from '../values.ts';
import { toDictionary, toSequence, toUnsigned } from './conversions.ts';
import { sharedInterface } from './interface.ts';
import { receiverRecord } from './receiver.ts';

type TracedException = ExceptionRecord & { stack?: string };

export const Exception = sharedInterface(
  'Exception',
  () =>
    class Exception {
      constructor(tagWrapper: object, payload: Iterable<unknown>, options: { traceStack?: boolean } = {}) {
        const tag = receiverRecord(tagWrapper, 'tag');
        const values = toSequence(payload);
        const stack = toDictionary(options).traceStack ? new Error().stack : undefined;
        if (tag === hostTag) throw new TypeError('to throw with WebAssembly.JSTag, throw the value itself');
        if (values.length !== tag.params.length) throw new TypeError(`the tag takes ${tag.params.length} values`);
        const lanes = ([] as Lane[]).concat(...tag.params.map((type, index) => lanesFromHost(type, values[index])));
        const exception: TracedException = { kind: 'exception', tag, lanes, stack };
        bindWrapper(exception, this);
      }

      is(tagWrapper: object): boolean {
        return receiverRecord(this, 'exception').tag === receiverRecord(tagWrapper, 'tag');
      }

      getArg(tagWrapper: object, index: number): unknown {
        const { tag, lanes } = receiverRecord(this, 'exception');
        if (receiverRecord(tagWrapper, 'tag') !== tag) throw new TypeError('the exception has another tag');
        const position = toUnsigned(index, 'i32');
        if (position >= tag.params.length) throw new RangeError(`the exception has ${tag.params.length} values`);
        const start = tag.params.slice(0, position).reduce((sum, type) => sum + laneCount(type), 0);
        return lanesToHost(tag.params[position], lanes, start);
      }

      get stack(): string | undefined {
        const exception: TracedException = receiverRecord(this, 'exception');
        return exception.stack;
      }
    },
);
