import { bindWrapper, type TagRecord, wrapperOf } from '../records.ts';
import { createTag } from '../tags.ts';
import { internType, type ValueType } from '../types.ts';
import { toDictionary, toSequence, toValueType, type ValueTypeName } from './conversions.ts';
import { sharedInterface } from './interface.ts';

/** The text that identifies a signature whose references are all nullable and abstract. */
export function simpleSignatureKey(params: ValueType[], results: ValueType[]): string {
  const spell = (type: ValueType): string => (typeof type === 'string' ? type : `?${type.heap}`);
  return `${params.map(spell)}:${results.map(spell)}`;
}

export const Tag = sharedInterface(
  'Tag',
  () =>
    class Tag {
      constructor(type: { parameters: Iterable<ValueTypeName> }) {
        const params = toSequence(toDictionary(type).parameters).map(toValueType);
        bindWrapper(createTag(internType(simpleSignatureKey(params, [])), params), this);
      }
    },
);

export function exposeTag(record: TagRecord): object {
  return wrapperOf(record, Tag);
}
