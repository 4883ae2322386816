import { type AnyRecord, type RecordOfKind, recordOf } from '../records.ts';

/** The record behind the `this` of a method. */
export function receiverRecord<Kind extends AnyRecord['kind']>(receiver: unknown, kind: Kind): RecordOfKind<Kind> {
  const record = recordOf(receiver, kind);
  if (!record) throw new TypeError(`expected a WebAssembly ${kind}`);
  return record;
}
