import type { GuestSystem } from '../system/system.ts';
import type { DescriptorTable } from './descriptors.ts';
import type { WasiMemory } from './guest-memory.ts';
import type { WasiCallName } from './signatures.ts';

export interface WasiContext {
  readonly system: GuestSystem;
  readonly memory: WasiMemory;
  readonly descriptors: DescriptorTable;
}

/**
 * System calls by name. Each gets its i32 arguments as unsigned numbers and its i64 arguments as signed BigInts, and
 * fails by throwing an error with a `code`. An argument whose name ends in `Out` is the address for a result.
 */
export type WasiCalls = Partial<Record<WasiCallName, (...args: never[]) => void>>;
