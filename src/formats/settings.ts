import { parseInteger } from '../support/assembly/literals.ts';
import { UsageError } from '../support/errors.ts';
import type { Format, FormatOption, Settings } from './format.ts';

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

/** The long name in camel case, without any `no-`. */
export function keyOf({ flags }: FormatOption): string {
  const [, name] = /--(?:no-)?([\w-]+)/.exec(flags) as RegExpExecArray;
  return name.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
}

/** For the library, which takes the options that shape a compiled module. */
export function checkSettings({ name, options = [] }: Format, settings: Settings): void {
  const known = new Map(
    options.filter(({ commands }) => commands.includes('compile')).map((option) => [keyOf(option), option]),
  );
  for (const [key, value] of Object.entries(settings)) {
    if (value === undefined) continue;
    const option = known.get(key);
    if (option === undefined) {
      const choice = known.size === 0 ? 'it has none' : `choose from ${[...known.keys()].join(', ')}`;
      throw new UsageError(`${name} has no setting ${JSON.stringify(key)}; ${choice}`);
    }
    const isSwitch = !option.flags.includes('<');
    if (isSwitch !== (typeof value === 'boolean')) {
      throw new UsageError(`the setting ${key} takes ${isSwitch ? 'true or false' : 'a value, not true or false'}`);
    }
  }
}
