import { UsageError } from '../support/errors.ts';
import type { Settings } from './format.ts';

/** The value of a format's option, if it was given. The name is one word. */
export function wholeNumberSetting(settings: Settings, name: string, min: number, max: number): number | undefined {
  if (settings[name] === undefined) return undefined;
  const text = String(settings[name]);
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new UsageError(`--${name} takes a whole number from ${min} to ${max}, not ${JSON.stringify(text)}`);
}
