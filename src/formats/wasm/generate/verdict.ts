// Compares our verdict on a binary with that of the host's own WebAssembly.

import type { VerdictComparison } from '../../../fuzz/fuzzer.ts';
import type { InputError } from '../../../support/errors.ts';
import { assembleWithPositions } from '../text/assemble.ts';

interface Validator {
  validate(bytes: Uint8Array): boolean;
  Module: new (bytes: Uint8Array) => object;
}

const { WebAssembly: host } = globalThis as { WebAssembly?: Validator };

/** It uses the features of 3.0 that engines were last to gain. */
const PROBE = '(module (type (struct)) (memory i64 0) (memory 0) (func (local exnref)))';

const hostIsCurrent = host?.validate(assembleWithPositions(PROBE).bytes) === true;

/** How V8 words a refusal that is due to its own limits. */
const HOST_LIMIT = /internal limit|implementation limit|maximum (?:function )?size|too large/;

/** V8 lets `br_on_non_null` go to a label that takes nothing, which the specification forbids. */
const HOST_OVERSIGHT = /the label must take a reference, but takes \[\]/;

function hostRefusal(validator: Validator, bytes: Uint8Array): string {
  try {
    new validator.Module(bytes);
    return '';
  } catch (error) {
    return (error as Error).message;
  }
}

export function compareVerdict(bytes: Uint8Array, refusal: InputError | undefined): VerdictComparison {
  if (host === undefined || !hostIsCurrent) return { outcome: 'verdicts not compared, as that needs Node 24' };
  if (host.validate(bytes) === (refusal === undefined)) return { outcome: "verdicts equal to the host's" };
  const reason = refusal?.message ?? hostRefusal(host, bytes);
  if (refusal ? refusal.kind === 'limit' : HOST_LIMIT.test(reason)) return { outcome: 'verdicts apart on a limit' };
  if (HOST_OVERSIGHT.test(reason)) return { outcome: 'verdicts apart on a known fault of V8' };
  if (refusal?.kind === 'unsupported') return { outcome: 'verdicts apart on a proposal beyond 3.0' };
  return { outcome: 'verdicts that differ', fault: `only ${refusal ? 'Bytelift' : 'the host'} refuses it: ${reason}` };
}
