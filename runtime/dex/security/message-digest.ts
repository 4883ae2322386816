// java.security.MessageDigest, for MD5, SHA-1 and SHA-2.

import { type DigestAlgorithm, MD5_ALGORITHM, RunningDigest, SHA1_ALGORITHM } from '../../digests.ts';
import { JavaByteArray } from '../arrays.ts';
import { refuseFeature } from '../current.ts';
import { unsignedBytes } from '../lang/charset.ts';
import { JavaCloneable } from '../lang/interfaces.ts';
import type { JavaString } from '../lang/string.ts';
import { checkSpan, JavaException, JavaIllegalArgumentException, raiseJava } from '../lang/throwable.ts';
import { JavaObject } from '../object.ts';
import { javaClass } from '../types.ts';
import { sha2Algorithm } from './sha2.ts';

export class JavaGeneralSecurityException extends javaClass('java.security.GeneralSecurityException', JavaException) {}
export class JavaNoSuchAlgorithmException extends javaClass(
  'java.security.NoSuchAlgorithmException',
  JavaGeneralSecurityException,
) {}

function algorithmNamed(name: string): DigestAlgorithm {
  if (/^MD5$/i.test(name)) return MD5_ALGORITHM;
  if (/^SHA(?:-?1)?$/i.test(name)) return SHA1_ALGORITHM;
  const bits = /^SHA-?(224|256|384|512)$/i.exec(name)?.[1];
  if (bits !== undefined) return sha2Algorithm(Number(bits));
  if (/^(?:MD2$|SHA3-|SHA-?512\/)/i.test(name)) refuseFeature(`the digest ${name}`);
  raiseJava(JavaNoSuchAlgorithmException, `${name} MessageDigest not available`);
}

export class JavaMessageDigest extends javaClass('java.security.MessageDigest', JavaObject, JavaCloneable) {
  private readonly name: JavaString;
  private running: RunningDigest;

  constructor(name: JavaString, running: RunningDigest) {
    super();
    this.name = name;
    this.running = running;
  }
  static getInstance$String(name: JavaString): JavaMessageDigest {
    return new JavaMessageDigest(name, new RunningDigest(algorithmNamed(name.text)));
  }
  static isEqual$BArray$BArray(first: JavaByteArray | null, second: JavaByteArray | null): boolean {
    if (first === null || second === null) return first === second;
    return first.length === second.length && first.reduce((differs, byte, i) => differs | (byte ^ second[i]), 0) === 0;
  }
  getAlgorithm$(): JavaString {
    return this.name;
  }
  getDigestLength$(): number {
    return this.running.algorithm.size;
  }
  update$B(byte: number): void {
    this.running.absorb(Uint8Array.of(byte));
  }
  update$BArray(bytes: JavaByteArray): void {
    this.update$BArray$I$I(bytes, 0, bytes.length);
  }
  update$BArray$I$I(bytes: JavaByteArray, start: number, count: number): void {
    checkSpan(start, count, bytes.length, JavaIllegalArgumentException);
    this.running.absorb(unsignedBytes(bytes, start, count));
  }
  digest$(): JavaByteArray {
    const digest = new JavaByteArray(this.running.conclude());
    this.reset$();
    return digest;
  }
  digest$BArray(bytes: JavaByteArray): JavaByteArray {
    this.update$BArray(bytes);
    return this.digest$();
  }
  reset$(): void {
    this.running = new RunningDigest(this.running.algorithm);
  }
  override clone$(): JavaMessageDigest {
    return new JavaMessageDigest(this.name, this.running.copy());
  }
}
