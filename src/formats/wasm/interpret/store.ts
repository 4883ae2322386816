// The run-time structure of an interpreted module.

import type { FuelTank } from '../../../../runtime/fuel.ts';
import type {
  FunctionRecord,
  GlobalRecord,
  Lane,
  MemoryRecord,
  TableRecord,
  TagRecord,
} from '../../../../runtime/records.ts';
import type * as Runtime from '../../../../runtime/types.ts';
import { isRefType, type RefType, type Signature, type ValueType } from '../../../ir/types.ts';
import type { WasmModule } from '../module.ts';
import type { Code } from './steps.ts';
import type { Value } from './values.ts';

export interface ModuleInstance {
  readonly module: WasmModule;
  readonly types: readonly Runtime.DefinedType[];
  readonly functions: FunctionRecord[];
  readonly tables: TableRecord[];
  readonly memories: MemoryRecord[];
  readonly globals: GlobalRecord[];
  readonly tags: TagRecord[];
  /** A segment that has been dropped is empty. */
  readonly elements: Lane[][];
  readonly data: Uint8Array[];
  readonly tank: FuelTank | undefined;
}

export interface Body extends Code {
  /** The initial values of the locals that follow the parameters. */
  readonly locals: readonly Value[];
}

export interface FunctionInstance {
  readonly instance: ModuleInstance;
  readonly signature: Signature;
  /** Decodes the body on first use. */
  body(): Body;
}

/** The functions that are interpreted, of all instances. Any other is compiled, or the host's. */
export const interpretedFunctions = new WeakMap<FunctionRecord, FunctionInstance>();

/** Replaces a type index with the type that it stands for. */
export function closeRefType({ types }: ModuleInstance, { nullable, heap }: RefType): Runtime.RefType {
  return { nullable, heap: typeof heap === 'number' ? types[heap] : heap };
}

export function closeType(instance: ModuleInstance, type: ValueType): Runtime.ValueType {
  return isRefType(type) ? closeRefType(instance, type) : type;
}
