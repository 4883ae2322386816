// The `.d.ts` of a machine's exports. It names no library's types, so it repeats those of `runtime/machines/`.

const STATISTICS = 'readonly statistics: { readonly interpreted: number; readonly translated: number };';

function declareExports(members: readonly string[]): string {
  return ['export interface Exports {', ...[...members, STATISTICS].map((member) => `  ${member}`), '}', ''].join('\n');
}

/** For `MachineControls`. `state` is the type of the machine's state. */
export function declareControls(state: string): string {
  return declareExports(['run(): number;', 'step(): number | undefined;', `state(): ${state};`]);
}

/** For `CallingInterface`. */
export function declareCallingInterface(wordBytes: number, furtherMember: string | undefined): string {
  const word = wordBytes === 8 ? 'bigint' : 'number';
  return declareExports([
    'run(): number;',
    'run(maxInterpreted: number): number | undefined;',
    'singleStep(): number;',
    'loadObject(file: Uint8Array, address: number): number;',
    'saveObject(address: number, words: number): Uint8Array | -1;',
    `readonly registers: Record<string, ${wordBytes === 8 ? 'bigint | number' : word}>;`,
    'readonly memory: {',
    '  readonly size: number;',
    '  read(address: number, length: number): Uint8Array;',
    '  write(address: number, bytes: Uint8Array): void;',
    '};',
    `push(item: ${word}): void;`,
    `pop(): ${word};`,
    ...(furtherMember === undefined ? [] : [furtherMember]),
  ]);
}
