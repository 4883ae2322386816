import type { StackTraces } from '../../../runtime/dex/description.ts';
import { UsageError } from '../../support/errors.ts';
import type { Binary, Format, Program, RunRequest, Settings } from '../format.ts';
import { listClasses } from './decode/classes.ts';
import { isDexInput, openDexFiles } from './decode/container.ts';
import { disassemble } from './disassemble.ts';
import { interpretProgram } from './interpret/index.ts';
import { liftProgram } from './lift/index.ts';
import { Linker } from './link/linker.ts';
import { Reach } from './link/reach.ts';
import type { Method } from './model.ts';
import { Origins } from './origins.ts';
import { findMain, keptMethods, staticMethodsNamed } from './roots.ts';
import { prepareRun } from './run.ts';

function stackTracesOf({ stackTraces = 'auto' }: Settings): StackTraces {
  if (stackTraces === 'auto' || stackTraces === 'always' || stackTraces === 'never') return stackTraces;
  throw new UsageError(`--stack-traces takes auto, always or never, not ${JSON.stringify(stackTraces)}`);
}

function load(binaries: readonly Binary[], settings: Settings): Program {
  const stackTraces = stackTracesOf(settings);
  const files = binaries.flatMap(({ name, bytes }) => openDexFiles(name, bytes));
  const linker = new Linker(files.flatMap(listClasses));
  const origins = new Origins(linker, files);
  const keep = settings.keep === undefined ? undefined : [settings.keep].flat().map(String);
  const entryPoints = ({ invoke }: Pick<RunRequest, 'invoke'>): Method[] =>
    invoke === undefined
      ? [findMain(linker.loader, settings.main as string | undefined)]
      : staticMethodsNamed(linker.loader, invoke);
  return {
    interpret: (fuel) => interpretProgram(linker, stackTraces, fuel),
    lift(run) {
      const roots = run
        ? [...entryPoints(run), ...keptMethods(linker.loader, keep ?? [])]
        : keptMethods(linker.loader, keep);
      const reach = new Reach(linker, roots);
      origins.cover(reach.methods);
      return liftProgram(linker, reach, stackTraces, (method) => origins.baseOf(method));
    },
    originOf: (offset) => origins.originOf(offset),
    prepare: (request) => prepareRun(entryPoints(request), request),
  };
}

export const dex: Format = {
  name: 'dex',
  needsHostHeap: true,
  extensions: ['.dex', '.apk', '.jar'],
  recognise: isDexInput,
  linksFiles: true,
  options: [
    {
      flags: '--keep <pattern>',
      description: 'compile only what these classes or methods can reach; * stands for any text (repeatable)',
      commands: ['compile', 'run'],
      value: 'list',
    },
    {
      flags: '--stack-traces <when>',
      description: 'keep the frames of calls: auto (if the program reads them), always or never',
      commands: ['compile', 'run'],
    },
    { flags: '--main <class>', description: 'the class whose main method to run', commands: ['run'] },
  ],
  disassemble,
  load,
  fuzzer: async () => (await import('./generate/index.ts')).fuzzer,
};
