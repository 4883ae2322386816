import { bindWrapper, type Code, type FunctionRecord, type HostFunction } from './records.ts';
import type { DefinedType } from './types.ts';

export function defineFunction(
  code: Code,
  index: number,
  type: DefinedType,
  adapt: FunctionRecord['adapt'],
): FunctionRecord {
  return { kind: 'function', type, index, code, adapt };
}

/** The function as the host sees it: the same object every time, named after its index. */
export function exposeFunction(record: FunctionRecord): HostFunction {
  return (
    record.wrapper ||
    bindWrapper(record, Object.defineProperty(record.adapt(record), 'name', { value: `${record.index}` }))
  );
}

/** The function's final code, for a caller that will keep it. */
export function codeOf(record: FunctionRecord): Code {
  record.compile?.();
  return record.code;
}
