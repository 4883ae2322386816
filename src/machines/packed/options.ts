import type { FormatOption, Settings } from '../../formats/format.ts';
import { parseInteger } from '../../support/assembly/literals.ts';
import { UsageError } from '../../support/errors.ts';

export const PACKED_OPTIONS: readonly FormatOption[] = [
  { flags: '--memory <bytes>', description: 'the size of memory (default: 2^20 words)', commands: ['compile', 'run'] },
  {
    flags: '--ahead',
    description: 'compile the image before it starts, not only hot code as it runs',
    commands: ['run'],
  },
  { flags: '--no-translate', description: 'compile the image before it starts, and nothing after', commands: ['run'] },
  {
    flags: '--eof-limit <n>',
    description: 'end the program, with status 0, when it has met the end of its input n times',
    commands: ['run'],
  },
];

export function numberSetting(
  setting: Settings[string],
  flag: string,
  least: number,
  greatest: number,
): number | undefined {
  if (setting === undefined) return undefined;
  const value = parseInteger(String(setting));
  if (value !== undefined && value >= least && value <= greatest) return Number(value);
  throw new UsageError(`${flag} takes a number from ${least} to ${greatest}, not "${setting}"`);
}
