import type { Value } from './values.ts';

/** The meaning of an instruction that only computes. It takes the operands, and then any lane immediates. */
export type Operator = (...operands: never[]) => Value;

type Prefixed<Prefix extends string, Members> = {
  [Name in keyof Members & string as `${Prefix}.${Name}`]: Members[Name];
};

/** Turns `{ add }` into `{ 'i32.add': add }`, so that one family of operators can serve several types. */
export function prefixed<Prefix extends string, Members extends object>(
  prefix: Prefix,
  members: Members,
): Prefixed<Prefix, Members> {
  const entries = Object.entries(members).map(([name, member]) => [`${prefix}.${name}`, member]);
  return Object.fromEntries(entries);
}
