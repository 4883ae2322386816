// Compiles an image ahead of time: finds its code, and cuts that into regions in order of address.

import type { CodeUnit } from '../../runtime/machines/code-cache.ts';
import { layOutMachine } from '../../runtime/machines/layout.ts';
import { EMPTY_MODULE, type FunctionDeclaration, type IrModule, type Json } from '../ir/module.ts';
import type { Export } from '../ir/types.ts';
import type { Code, Machine } from './machine.ts';
import { fixedMemory, REGION_TYPES, regionName } from './module.ts';
import { buildRegion, type Entry, mergeSources } from './region.ts';
import { Survey } from './survey.ts';
import type { Trace } from './trace.ts';

export interface Image extends Code {
  /** Where execution may start. */
  readonly roots: readonly number[];
  /** Addresses that only a computed jump could reach, and that may not be code. `covers` tells what has been found. */
  guesses?(covers: (address: number) => boolean): Iterable<number>;
  /** Code whose speed does not matter gets regions of its own, so that it slows no other. */
  isCold?(address: number): boolean;
}

export interface MachineLoader {
  /** A function of `runtime/` that takes `(link, host, module: MachineModule)`. */
  readonly name: string;
  readonly format: string;
  readonly variant: Json;
  /** TypeScript that declares `Exports`. */
  readonly declaration: string;
}

/** In `Values.size`. An engine optimises a small function sooner, and again at less cost. */
const REGION_SIZE = 2000;
const INLINE_BUDGET = 60;

function cutIntoRegions(traces: Trace[]): Trace[][] {
  const regions: Trace[][] = [];
  let size = REGION_SIZE;
  for (const trace of traces.sort((first, second) => first.address - second.address)) {
    if (size >= REGION_SIZE) {
      regions.push([]);
      size = 0;
    }
    regions[regions.length - 1].push(trace);
    size += trace.size;
  }
  return regions;
}

/** The head of every loop is an entry, so that the interpreter never keeps control for long. */
function findEntries(survey: Survey, regions: readonly Trace[][]): Set<number> {
  const entries = new Set(survey.roots);
  for (const traces of regions) {
    const inside = new Set(traces.map(({ address }) => address));
    for (const { jumps, callees, loops, resumes } of traces) {
      const leaving = jumps.filter((target) => !inside.has(target));
      for (const address of [...leaving, ...callees, ...loops, ...resumes]) entries.add(address);
    }
  }
  return entries;
}

/** Each trace is a unit, so that a wrong guess, once it is overwritten, takes no real code with it. */
function unitsOf({ codeBytes }: Machine, traces: readonly Trace[], entries: ReadonlySet<number>): CodeUnit[] {
  const positions = new Map(traces.map(({ address }, position) => [address, position]));
  return traces.map((trace) => ({
    entries: entries.has(trace.address) ? [trace.address] : [],
    sources: codeBytes === undefined ? mergeSources([trace]) : [],
    jumps: [...new Set(trace.jumps.flatMap((target) => positions.get(target) ?? []))],
  }));
}

export function liftImage(machine: Machine, image: Image, loader: MachineLoader): IrModule {
  const survey = new Survey(machine, image, { inlineBudget: INLINE_BUDGET });
  for (const root of image.roots) survey.explore(root);
  for (const address of image.guesses?.((other) => survey.covers(other)) ?? []) survey.guess(address);
  const regions = [false, true].flatMap((isCold) =>
    cutIntoRegions([...survey.traces.values()].filter(({ address }) => (image.isCold?.(address) ?? false) === isCold)),
  );
  const entries = findEntries(survey, regions);
  const isWritable = machine.codeBytes === undefined;

  let nextFlag = layOutMachine(machine).stale;
  const functions = regions.map((traces): FunctionDeclaration => {
    const ownEntries = traces
      .map(({ address }, position): Entry => ({ address, staleFlag: isWritable ? nextFlag + position : undefined }))
      .filter(({ address }) => entries.has(address));
    nextFlag += traces.length;
    return {
      type: 0,
      name: regionName(traces[0].address),
      size: traces.reduce((sum, { size }) => sum + size, 0),
      build: () => buildRegion(survey, traces, ownEntries),
    };
  });
  const units = regions.map((traces) => unitsOf(machine, traces, entries).map((unit): Json => ({ ...unit })));
  const offset = { kind: 'constant', type: 'i32', value: image.address } as const;
  return {
    ...EMPTY_MODULE,
    types: REGION_TYPES,
    functions,
    memories: [fixedMemory(nextFlag)],
    data: isWritable ? [{ bytes: image.bytes, target: { index: 0, offset } }] : [],
    exports: [
      { name: 'memory', kind: 'memory', index: 0 },
      ...regions.map((_, index): Export => ({ name: `region${index}`, kind: 'function', index })),
    ],
    loader: {
      name: loader.name,
      description: { format: loader.format, variant: loader.variant, regions: units },
      declareExports: () => loader.declaration,
    },
  };
}
