// What the eBPF tests share.

import { readFileSync } from 'node:fs';
import { compile, interpret } from '../../../dist/src/index.js';

export const fixture = (name: string) => readFileSync(`fixtures/bpf/${name}`);

function compiler(optimise: boolean) {
  return (content, options = {}) => {
    const exports = {};
    new Function('exports', compile(content, { ...options, optimise, module: 'cjs' }).code)(exports);
    return exports;
  };
}

/** Each takes the arguments of `compile`, and gives `{ instantiate }`. */
export const ENGINES = { interpreted: interpret, '-O0': compiler(false), compiled: compiler(true) };

/** Bytes that count up from 1. */
export const counting = (length: number) => Uint8Array.from({ length }, (_, index) => index + 1);
