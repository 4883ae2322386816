import { UsageError } from '../support/errors.ts';
import { beetle } from './beetle/index.ts';
import { bpf } from './bpf/index.ts';
import { ckpm } from './ckpm/index.ts';
import { cm } from './cm/index.ts';
import { dex } from './dex/index.ts';
import { dis } from './dis/index.ts';
import type { Format } from './format.ts';
import { mit } from './mit/index.ts';
import { nanoWasm } from './nanowasm/index.ts';
import { smite } from './smite/index.ts';
import { ssm } from './ssm/index.ts';
import { stack } from './stack/index.ts';
import { wasm } from './wasm/index.ts';

// biome-ignore format: one format on each line
export const FORMATS: readonly Format[] = [
  wasm,
  nanoWasm,
  bpf,
  dex,
  beetle,
  smite,
  mit,
  ssm,
  cm,
  ckpm,
  stack,
  dis,
];

export function formatNamed(name: string): Format {
  const format = FORMATS.find((candidate) => candidate.name === name);
  if (format) return format;
  throw new UsageError(`unknown format "${name}"; the formats are ${FORMATS.map((known) => known.name).join(', ')}`);
}
