// What the module of an image and the modules that are made at run time have in common.

import { PAGE_SIZE } from '../../runtime/memory.ts';
import type { MemoryType, TypeDefinition } from '../ir/types.ts';
import { plainFunctionType } from '../ir/types.ts';
import { REGION_SIGNATURE } from './frame.ts';

/** Regions have type 0. */
export const REGION_TYPES: readonly TypeDefinition[] = [plainFunctionType(REGION_SIGNATURE, 0)];

/** A memory that holds this many bytes and never grows. */
export function fixedMemory(bytes: number): MemoryType {
  const pages = BigInt(Math.ceil(bytes / PAGE_SIZE));
  return { address: 'i32', minimum: pages, maximum: pages, shared: false };
}

export function regionName(address: number): string {
  return `at_${address.toString(16)}`;
}
