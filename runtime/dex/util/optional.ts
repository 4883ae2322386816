// java.util.Optional.

import { type JavaString, newJavaString } from '../lang/string.ts';
import { JavaNoSuchElementException, raiseJava, requireRef } from '../lang/throwable.ts';
import { areEqualRefs, hashOfRef, JavaObject, type JavaRef, textOfRef } from '../object.ts';
import { javaClass } from '../types.ts';
import type { Lambda } from './interfaces.ts';

export class JavaOptional extends javaClass('java.util.Optional', JavaObject) {
  private readonly value: JavaRef;

  constructor(value: JavaRef) {
    super();
    this.value = value;
  }
  static empty$(): JavaOptional {
    return new JavaOptional(null);
  }
  static of$Object(value: JavaRef): JavaOptional {
    return new JavaOptional(requireRef(value));
  }
  static ofNullable$Object(value: JavaRef): JavaOptional {
    return new JavaOptional(value);
  }
  isPresent$(): boolean {
    return this.value !== null;
  }
  isEmpty$(): boolean {
    return this.value === null;
  }
  get$(): JavaObject {
    return this.value ?? raiseJava(JavaNoSuchElementException, 'No value present');
  }
  orElse$Object(other: JavaRef): JavaRef {
    return this.value ?? other;
  }
  orElseGet$Supplier(supplier: Lambda): JavaRef {
    return this.value ?? supplier.get$();
  }
  orElseThrow$(): JavaObject {
    return this.get$();
  }
  orElseThrow$Supplier(supplier: Lambda): JavaObject {
    if (this.value === null) throw requireRef(supplier.get$());
    return this.value;
  }
  ifPresent$Consumer(action: Lambda): void {
    if (this.value !== null) action.accept$Object(this.value);
  }
  filter$Predicate(predicate: Lambda): JavaOptional {
    return this.value === null || predicate.test$Object(this.value) ? this : JavaOptional.empty$();
  }
  map$Function(mapper: Lambda): JavaOptional {
    return this.value === null ? this : new JavaOptional(mapper.apply$Object(this.value));
  }
  flatMap$Function(mapper: Lambda): JavaObject {
    return this.value === null ? this : requireRef(mapper.apply$Object(this.value));
  }
  override equals$Object(other: JavaRef): boolean {
    return other instanceof JavaOptional && areEqualRefs(this.value, other.value);
  }
  override hashCode$(): number {
    return hashOfRef(this.value);
  }
  override toString$(): JavaString {
    return newJavaString(this.value === null ? 'Optional.empty' : `Optional[${textOfRef(this.value)}]`);
  }
}
