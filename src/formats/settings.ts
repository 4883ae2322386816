import { parseInteger } from '../support/assembly/literals.ts';
import { UsageError } from '../support/errors.ts';
import type { Settings } from './format.ts';

/** The value of a format's option, if it was given. */
export function numberSetting(
  setting: Settings[string],
  flag: string,
  least: number,
  greatest: number,
): number | undefined {
  if (setting === undefined) return undefined;
  const value = parseInteger(String(setting));
  if (value !== undefined && value >= least && value <= greatest) return Number(value);
  throw new UsageError(`${flag} takes a whole number from ${least} to ${greatest}, not ${JSON.stringify(setting)}`);
}
