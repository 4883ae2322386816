// java.lang.Class without reflection on members, and enums.

import { arrayOfRefs, type JavaObjectArray } from '../arrays.ts';
import { currentMachine, refuseFeature } from '../current.ts';
import {
  ACCESS_ABSTRACT,
  ACCESS_ENUM,
  ACCESS_FINAL,
  ACCESS_INTERFACE,
  ACCESS_PRIVATE,
  ACCESS_PROTECTED,
  ACCESS_PUBLIC,
  descriptorOfClass,
  isPlatformClass,
  javaNameOf,
  sourceNameOf,
} from '../descriptors.ts';
import { dexBadCast } from '../faults.ts';
import { dexInitialise } from '../instructions.ts';
import { JavaObject, type JavaRef } from '../object.ts';
import { type DexCode, type DexType, isJavaSubtype, javaClass, typeOfLibraryClass } from '../types.ts';
import { JavaComparable, JavaSerializable } from './interfaces.ts';
import { type JavaString, newJavaString } from './string.ts';
import {
  JavaClassNotFoundException,
  JavaIllegalArgumentException,
  JavaInstantiationException,
  raiseJava,
} from './throwable.ts';

function mirrorOrNull(type: DexType | undefined): JavaRef {
  return type === undefined ? null : currentMachine().mirrorOf(type);
}

function simpleNameOf({ component, description, descriptor }: DexType): string {
  return component
    ? `${simpleNameOf(component)}[]`
    : (description?.simpleName ?? javaNameOf(descriptor).replace(/.*\./, ''));
}

/** The bits of `java.lang.reflect.Modifier` that an array shares with its elements. */
const VISIBILITY = ACCESS_PUBLIC | ACCESS_PROTECTED | ACCESS_PRIVATE;

function visibilityOf({ component, description, flags }: DexType): number {
  return component ? visibilityOf(component) : (description?.nestedFlags ?? flags) & VISIBILITY;
}

function modifiersOf(type: DexType): number {
  const { component, descriptor, description } = type;
  if (component || descriptor.length === 1) return visibilityOf(type) | ACCESS_FINAL | ACCESS_ABSTRACT;
  if (description === undefined) refuseFeature(`Class.getModifiers for ${javaNameOf(descriptor)}`);
  return description.nestedFlags ?? description.flags;
}

/** Initialises the class, and gives the code of one of its methods. */
function codeOfMethod(type: DexType, name: string, descriptor: string): DexCode | undefined {
  const machine = currentMachine();
  const method = type.description?.methods.find((each) => each[0] === name && each[1] === descriptor);
  if (method) dexInitialise(machine.staticsOf(type));
  return method && machine.engine.code[method[3]];
}

export class JavaClass extends javaClass('java.lang.Class', JavaObject, JavaSerializable) {
  readonly subject: DexType;

  constructor(subject: DexType) {
    super();
    this.subject = subject;
  }
  static forName$String({ text }: JavaString): JavaObject {
    const machine = currentMachine();
    const descriptor = descriptorOfClass(text);
    const element = descriptor.replace(/^\[+/, '');
    if (text.includes('/') || !(/^[ZBCSIJFD]$/.test(element) || machine.hasClass(element))) {
      if (isPlatformClass(element)) refuseFeature(`Class.forName("${text}")`);
      if (machine.engine.isOmitted(element)) refuseFeature(`Class.forName("${text}") without --keep for that class`);
      raiseJava(JavaClassNotFoundException, text);
    }
    const type = machine.typeNamed(descriptor);
    dexInitialise(machine.staticsOf(type));
    return machine.mirrorOf(type);
  }
  newInstance$(): JavaObject {
    const { subject } = this;
    if (subject === JavaObject.type) return new JavaObject();
    if (subject.description === undefined) refuseFeature(`Class.newInstance for ${javaNameOf(subject.descriptor)}`);
    const construct = subject.allocator && codeOfMethod(subject, '<init>', '()V');
    if (!construct || !subject.allocator) raiseJava(JavaInstantiationException, javaNameOf(subject.descriptor));
    const object = new subject.allocator();
    construct(object);
    return object;
  }
  getName$(): JavaString {
    return currentMachine().intern(javaNameOf(this.subject.descriptor));
  }
  getSimpleName$(): JavaString {
    return newJavaString(simpleNameOf(this.subject));
  }
  getTypeName$(): JavaString {
    return newJavaString(sourceNameOf(this.subject.descriptor));
  }
  getSuperclass$(): JavaRef {
    return this.isInterface$() ? null : mirrorOrNull(this.subject.parent);
  }
  getInterfaces$(): JavaObjectArray {
    return arrayOfRefs(JavaClass.type, this.subject.interfaces.map(mirrorOrNull));
  }
  getComponentType$(): JavaRef {
    return mirrorOrNull(this.subject.component);
  }
  getModifiers$(): number {
    return modifiersOf(this.subject);
  }
  isArray$(): boolean {
    return this.subject.component !== undefined;
  }
  isInterface$(): boolean {
    return (this.subject.flags & ACCESS_INTERFACE) !== 0;
  }
  isPrimitive$(): boolean {
    return this.subject.descriptor.length === 1;
  }
  isAnonymousClass$(): boolean {
    return this.subject.description?.simpleName === '';
  }
  isEnum$(): boolean {
    return (this.subject.flags & ACCESS_ENUM) !== 0 && this.subject.parent?.descriptor === 'Ljava/lang/Enum;';
  }
  isInstance$Object(object: JavaRef): boolean {
    return object !== null && isJavaSubtype(object.type, this.subject);
  }
  isAssignableFrom$Class(other: JavaClass): boolean {
    return isJavaSubtype(other.subject, this.subject);
  }
  cast$Object(object: JavaRef): JavaRef {
    return object === null || this.isInstance$Object(object) ? object : dexBadCast(object, this.subject.descriptor);
  }
  getEnumConstants$(): JavaObjectArray<JavaEnum> | null {
    if (!this.isEnum$()) return null;
    const values = codeOfMethod(this.subject, 'values', `()[${this.subject.descriptor}`);
    return (values ?? refuseFeature('listing the constants of an enum that has no values method'))() as never;
  }
  desiredAssertionStatus$(): boolean {
    return false;
  }
  override toString$(): JavaString {
    const kind = this.isInterface$() ? 'interface ' : 'class ';
    return newJavaString((this.isPrimitive$() ? '' : kind) + this.getName$().text);
  }
}

export class JavaEnum extends javaClass('java.lang.Enum', JavaObject, JavaComparable, JavaSerializable) {
  name!: JavaString;
  ordinal!: number;

  static valueOf$Class$String(enumClass: JavaClass, { text }: JavaString): JavaEnum {
    const constant = enumClass.getEnumConstants$()?.items.find(({ name }) => name.text === text);
    return (
      constant ??
      raiseJava(
        JavaIllegalArgumentException,
        `No enum constant ${enumClass.getName$().text.replace(/\$/g, '.')}.${text}`,
      )
    );
  }
  new$String$I(name: JavaString, ordinal: number): this {
    this.name = name;
    this.ordinal = ordinal;
    return this;
  }
  name$(): JavaString {
    return this.name;
  }
  ordinal$(): number {
    return this.ordinal;
  }
  getDeclaringClass$(): JavaRef {
    return mirrorOrNull(this.declaringType());
  }
  compareTo$Enum(other: JavaEnum): number {
    if (!isJavaSubtype(other.type, this.declaringType())) dexBadCast(other, this.declaringType().descriptor);
    return this.ordinal - other.ordinal;
  }
  compareTo$Object(other: JavaEnum): number {
    return this.compareTo$Enum(other);
  }
  override toString$(): JavaString {
    return this.name;
  }

  private declaringType(): DexType {
    return this.type.parent === typeOfLibraryClass(JavaEnum) ? this.type : (this.type.parent as DexType);
  }
}
