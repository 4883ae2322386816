// A function returns the first lane of its results. Each further lane waits in one of these, at its own position
// less one, and the caller reads it before calling anything else.

import { shared } from './realm.ts';
import type { Lane } from './records.ts';

/** Room for 1,000 results of four lanes each. */
export const intResults: Int32Array = shared('intResults', () => new Int32Array(4000));

/** Floats, which may be boxed NaNs, and references. */
export const otherResults: Lane[] = shared('otherResults', () => []);
