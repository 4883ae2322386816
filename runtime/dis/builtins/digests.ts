// The MD5 and SHA-1 digests of `$Keyring` and `$Crypt`.

import { type DigestAlgorithm, MD5_ALGORITHM, RunningDigest, SHA1_ALGORITHM } from '../../digests.ts';
import { raiseFromBuiltin } from '../files/failures.ts';
import { type DisHeap, type HandleTarget, trapAsForged } from '../memory/heap.ts';
import { DIS_NIL, DIS_TYPE } from '../memory/layout.ts';
import { type Builtin, defineBuiltin } from './builtin.ts';

/** What a `DigestState` hides. */
interface Progress extends HandleTarget {
  readonly digest: RunningDigest;
}

function progressOf(heap: DisHeap, handle: number): Progress {
  const target = heap.targetOf(handle, DIS_TYPE.handle);
  return 'digest' in target ? (target as Progress) : trapAsForged();
}

function digester(algorithm: DigestAlgorithm): Builtin {
  return defineBuiltin(0x07656377, 'pwpp:p', ({ machine: { heap, arrays } }, input, count, digest, earlier) => {
    if (count < 0 || (input === DIS_NIL && count > 0)) raiseFromBuiltin('invalid argument');
    if (digest !== DIS_NIL && arrays.lengthOf(digest) < algorithm.size) raiseFromBuiltin('bad digest value');
    if (earlier !== DIS_NIL && heap.typeOf(earlier) !== DIS_TYPE.handle) raiseFromBuiltin('type check');
    const fresh: Progress = { digest: new RunningDigest(algorithm) };
    const handle = earlier === DIS_NIL ? heap.createHandle(DIS_TYPE.handle, 0, fresh) : earlier;
    heap.retain(earlier);
    const progress = progressOf(heap, handle);
    progress.digest.absorb(arrays.bytesOf(input).subarray(0, count));
    if (digest !== DIS_NIL) arrays.bytesOf(digest).set(progress.digest.conclude());
    return handle;
  });
}

export const DIS_DIGEST_FUNCTIONS: Readonly<Record<string, Builtin>> = {
  'DigestState.copy': defineBuiltin(0x491fbd11, 'p:p', ({ machine: { heap } }, handle) => {
    if (handle === DIS_NIL) return DIS_NIL;
    if (heap.typeOf(handle) !== DIS_TYPE.handle) raiseFromBuiltin('type check');
    const copy: Progress = { digest: progressOf(heap, handle).digest.copy() };
    return heap.createHandle(DIS_TYPE.handle, 0, copy);
  }),
  md5: digester(MD5_ALGORITHM),
  sha1: digester(SHA1_ALGORITHM),
};
