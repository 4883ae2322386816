import { shared } from '../realm.ts';
import { bindWrapper, type TagRecord, wrapperOf } from '../records.ts';
import { createTag } from '../tags.ts';
import { internType } from '../types.ts';

export const Tag = shared(
  'Tag',
  () =>
    class Tag {
      constructor({ parameters }: { parameters: ('i32' | 'i64' | 'f32' | 'f64')[] }) {
        bindWrapper(createTag(internType(`${parameters}:`), parameters), this);
      }
    },
);

export function exposeTag(record: TagRecord): object {
  return wrapperOf(record, Tag);
}
