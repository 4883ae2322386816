// What the eBPF tests share.

import { readFileSync } from 'node:fs';

export { ENGINES } from '../../../scripts/engines.mjs';

export const fixture = (name: string) => readFileSync(`fixtures/bpf/${name}`);

/** Bytes that count up from 1. */
export const counting = (length: number) => Uint8Array.from({ length }, (_, index) => index + 1);
