// `bytelift fuzz --mutate`.

import type { Format } from '../formats/format.ts';
import { Mutants } from '../fuzz/mutation/mutants.ts';
import { runCampaign } from '../fuzz/mutation/node-campaign.ts';
import { UsageError } from '../support/errors.ts';
import { readSource } from './shared/files.ts';
import { type FindingFlags, printFinding, saveFinding } from './shared/findings.ts';
import { printText } from './shared/terminal.ts';

export interface MutateFlags extends FindingFlags {
  readonly seed: number;
  readonly count: number;
  readonly compileEvery?: number;
  readonly keepGoing?: boolean;
  readonly replay?: string;
}

export async function fuzzByMutation(format: Format, paths: readonly string[], flags: MutateFlags): Promise<void> {
  const { replay, compileEvery = 1 } = flags;
  if (compileEvery === 0) throw new UsageError('--compile-every takes a number from 1 up');
  const files = (replay === undefined ? paths : [replay]).map(readSource);
  if (files.length === 0 && format.fuzzer === undefined) {
    throw new UsageError(`the format ${format.name} has no generator; name some files to damage`);
  }
  const mutants = replay === undefined ? new Mutants(format, await format.fuzzer?.(), files) : undefined;
  const range = mutants ? { firstSeed: flags.seed, count: flags.count } : { firstSeed: 0, count: 1 };
  const totals = new Map<string, number>();
  let failures = 0;
  const task = { format: format.name, files, isReplay: !mutants, compileEvery, ...range };
  await runCampaign(task, ({ outcomes, failure }) => {
    for (const outcome of outcomes) totals.set(outcome, (totals.get(outcome) ?? 0) + 1);
    if (failure === undefined) return true;
    failures++;
    printFinding(`${replay ?? `seed ${failure.seed}`}: failure`, failure.fault);
    const mutant = mutants?.at(failure.seed);
    if (mutant) saveFinding(mutant.name, mutant.bytes, flags, ['--mutate']);
    return flags.keepGoing === true;
  });
  for (const outcome of [...totals.keys()].sort()) printText(`${totals.get(outcome)} ${outcome}\n`);
  printText(`${failures} failed\n`);
}
