// Compiles code while the machine runs: one region, from a hot address through whatever has run before.

import { fuelImports } from '../../runtime/fuel.ts';
import type { RegionCode } from '../../runtime/machines/code-cache.ts';
import type { TranslationRequest, Translator } from '../../runtime/machines/engine.ts';
import type { Executable } from '../formats/format.ts';
import { EMPTY_MODULE, type IrModule } from '../ir/module.ts';
import type { Machine } from './machine.ts';
import { fixedMemory, REGION_TYPES, regionName } from './module.ts';
import { buildRegion, mergeSources } from './region.ts';
import { Survey } from './survey.ts';

/** Translating a region costs about as much as interpreting it this often. */
const THRESHOLD = 4000;

/** In `Values.size`. */
const REGION_SIZE = 1500;
const INLINE_BUDGET = 200;

export function createTranslator<Variant>(
  describe: (variant: Variant, format: string) => Machine,
  compile: (module: IrModule, hasFuel: boolean, memory: object) => Executable,
): Translator {
  const translate: Translator['translate'] = (request: TranslationRequest) => {
    const { format, variant, memory, tank, code, address, hasRun } = request;
    const options = { inlineBudget: INLINE_BUDGET, maxSize: REGION_SIZE, isWanted: hasRun };
    const survey = new Survey(describe(variant as Variant, format), { bytes: code, address: 0 }, options);
    survey.explore(address);
    const traces = [...survey.traces.values()];
    // Without the heads of loops, each that another region leaves for would be translated again.
    const reentered = traces.flatMap(({ callees, resumes, loops }) => [...callees, ...resumes, ...loops]);
    const entries = [...new Set([address, ...reentered])].filter((entry) => survey.traces.has(entry));
    const build = (): ReturnType<typeof buildRegion> =>
      buildRegion(
        survey,
        traces,
        entries.map((entry) => ({ address: entry })),
      );
    const module: IrModule = {
      ...EMPTY_MODULE,
      types: REGION_TYPES,
      imports: [{ module: 'machine', name: 'memory', kind: 'memory', index: 0 }],
      memories: [fixedMemory((memory as { buffer: ArrayBuffer }).buffer.byteLength)],
      functions: [{ type: 0, name: regionName(address), build }],
      exports: [{ name: 'region', kind: 'function', index: 0 }],
    };
    const executable = compile(module, tank !== undefined, memory);
    const { exports } = executable.instantiate({ machine: { memory }, ...fuelImports(tank) });
    return { code: exports.region as RegionCode, unit: { entries, sources: mergeSources(traces), jumps: [] } };
  };
  return { threshold: THRESHOLD, translate };
}
