// Makes the damaged input that belongs to a seed.

import type { Format } from '../../formats/format.ts';
import type { Source } from '../../formats/identify.ts';
import { Choices } from '../choices.ts';
import type { Fuzzer } from '../fuzzer.ts';
import { damageBinary, damageText } from './damage.ts';
import { generateSample, readSample, type Sample } from './samples.ts';

const SEEDS_PER_SAMPLE = 250;

export class Mutants {
  private readonly format: Format;
  private readonly fuzzer: Fuzzer | undefined;
  private readonly given: readonly Sample[];
  private generated: { readonly number: number; readonly sample: Sample } | undefined;

  /** Without `files`, it damages what the fuzzer generates. */
  constructor(format: Format, fuzzer: Fuzzer | undefined, files: readonly Source[]) {
    this.format = format;
    this.fuzzer = fuzzer;
    this.given = files.map((file) => readSample(file, format, fuzzer?.settings ?? {}));
  }

  /** Its name has the extension of its form. */
  at(seed: number): Source & { readonly name: string } {
    const { format, fuzzer, given } = this;
    const choices = new Choices(seed);
    const { bytes, tokens } = given.length > 0 ? choices.pick(given) : this.generatedSample(seed);
    const stem = `${format.name}-mutant-${seed}`;
    if (format.text && tokens && choices.chance(0.5)) {
      return { name: stem + format.text.extensions[0], bytes: damageText(tokens, choices) };
    }
    const damaged = damageBinary(bytes, choices);
    if (choices.chance(0.9)) fuzzer?.reseal?.(damaged);
    return { name: stem + format.extensions[0], bytes: damaged };
  }

  private generatedSample(seed: number): Sample {
    const number = Math.floor(seed / SEEDS_PER_SAMPLE);
    if (this.generated?.number !== number) {
      this.generated = { number, sample: generateSample(number, this.format, this.fuzzer as Fuzzer) };
    }
    return this.generated.sample;
  }
}
