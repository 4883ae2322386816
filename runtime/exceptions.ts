// A guest exception travels as a JavaScript exception; an `exnref` is its record.

import { Exception } from './js-api/exception.ts';
import { type ExceptionRecord, type Lane, recordOf, type TagRecord, wrapperOf } from './records.ts';
import { hostTag } from './tags.ts';
import { errorOrigins, fromHost, trap } from './traps.ts';

export function createException(tag: TagRecord, lanes: Lane[]): ExceptionRecord {
  return { kind: 'exception', tag, lanes };
}

export function throwException(exception: ExceptionRecord | null): never {
  if (exception === null) trap('null exception reference');
  throw exception.tag === hostTag ? fromHost(exception.lanes[0]) : wrapperOf(exception, Exception);
}

/** What a guest handler sees of a thrown value. Traps and stack exhaustion are thrown on. */
export function catchException(thrown: unknown): ExceptionRecord {
  const record = recordOf(thrown, 'exception');
  if (record) return record;
  if (thrown instanceof Error && errorOrigins.get(thrown) !== 'host') throw thrown;
  return createException(hostTag, [thrown]);
}
