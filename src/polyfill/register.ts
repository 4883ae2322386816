// `bytelift/register`: installs the polyfill on a host that has no WebAssembly.

import { WebAssembly } from './index.ts';

if ((globalThis as { WebAssembly?: unknown }).WebAssembly === undefined) {
  Object.defineProperty(globalThis, 'WebAssembly', { value: WebAssembly, writable: true, configurable: true });
}
