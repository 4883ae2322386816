import { runToExit, systemErrorCode } from '../system/errors.ts';
import { completeSystem, type GuestSystem } from '../system/system.ts';
import { wasiErrorNumber } from './abi.ts';
import { wasiContentCalls } from './content-calls.ts';
import type { WasiContext } from './context.ts';
import { wasiDescriptorCalls } from './descriptor-calls.ts';
import { DescriptorTable } from './descriptors.ts';
import { WasiMemory } from './guest-memory.ts';
import { wasiPathCalls } from './path-calls.ts';
import { wasiProcessCalls } from './process-calls.ts';
import type { WasiCallName } from './signatures.ts';
import { wasiTimeCalls } from './time-calls.ts';

type SystemCall = (...args: (number | bigint)[]) => number;

interface WasiInstance {
  readonly exports: object;
}

/** The exports that WASI gives a meaning. */
interface WasiExports {
  memory?: { readonly buffer: ArrayBufferLike };
  _start?: unknown;
  _initialize?: unknown;
}

/** WASI preview 1 for one instance. */
export interface Wasi {
  /** The import object, or a part of it. */
  readonly imports: { readonly wasi_snapshot_preview1: Record<WasiCallName, SystemCall> };
  /** Runs a command's `_start`, closes its files, and returns its exit status. */
  start(instance: WasiInstance): number;
  /** Readies a library for calls of its exports, running its `_initialize` if it has one. */
  initialize(instance: WasiInstance): void;
}

function toSystemCall(call: (...args: never[]) => void): SystemCall {
  return (...args) => {
    try {
      call(...(args.map((arg) => (typeof arg === 'number' ? arg >>> 0 : arg)) as never[]));
      return 0;
    } catch (error) {
      const code = systemErrorCode(error);
      if (code === undefined) throw error;
      return wasiErrorNumber(code);
    }
  };
}

export function createWasi(options: Partial<GuestSystem> = {}): Wasi {
  const system = completeSystem(options);
  const context: WasiContext = { system, memory: new WasiMemory(), descriptors: new DescriptorTable(system) };
  const calls: Record<string, SystemCall> = {};
  for (const group of [wasiProcessCalls, wasiTimeCalls, wasiDescriptorCalls, wasiContentCalls, wasiPathCalls]) {
    for (const [name, call] of Object.entries(group(context))) calls[name] = toSystemCall(call);
  }

  const attach = (instance: WasiInstance): WasiExports => {
    const exports: WasiExports = instance.exports;
    if (exports.memory) context.memory.attach(exports.memory);
    return exports;
  };

  return {
    imports: { wasi_snapshot_preview1: calls as Record<WasiCallName, SystemCall> },

    start(instance: WasiInstance): number {
      const { _start: start } = attach(instance);
      if (typeof start !== 'function') throw new TypeError('the instance is no WASI command: it exports no `_start`');
      try {
        return runToExit(() => start());
      } finally {
        context.descriptors.closeFiles();
        system.stdout.flush?.();
        system.stderr.flush?.();
      }
    },

    initialize(instance: WasiInstance): void {
      const { _initialize: initialize } = attach(instance);
      if (typeof initialize === 'function') initialize();
    },
  };
}
