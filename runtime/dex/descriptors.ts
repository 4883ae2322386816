// Access flags, and the descriptors by which dex files name types.

export const ACCESS_PUBLIC = 0x1;
export const ACCESS_PRIVATE = 0x2;
export const ACCESS_PROTECTED = 0x4;
export const ACCESS_STATIC = 0x8;
export const ACCESS_FINAL = 0x10;
export const ACCESS_BRIDGE = 0x40;
export const ACCESS_NATIVE = 0x100;
export const ACCESS_INTERFACE = 0x200;
export const ACCESS_ABSTRACT = 0x400;
export const ACCESS_ENUM = 0x4000;

const PRIMITIVE_NAMES: Readonly<Record<string, string>> = {
  V: 'void',
  Z: 'boolean',
  B: 'byte',
  S: 'short',
  C: 'char',
  I: 'int',
  J: 'long',
  F: 'float',
  D: 'double',
};

/** As `Class.getName` gives it. */
export function javaNameOf(descriptor: string): string {
  if (descriptor.length === 1) return PRIMITIVE_NAMES[descriptor];
  return (descriptor[0] === 'L' ? descriptor.slice(1, -1) : descriptor).replace(/\//g, '.');
}

/** As Java's source spells it. */
export function sourceNameOf(descriptor: string): string {
  return descriptor[0] === '[' ? `${sourceNameOf(descriptor.slice(1))}[]` : javaNameOf(descriptor);
}

export function descriptorOfClass(name: string): string {
  const path = name.replace(/\./g, '/');
  return name[0] === '[' ? path : `L${path};`;
}

/** The types in a method's descriptor, such as `(I[B)V`. */
export function splitDescriptor(descriptor: string): { params: string[]; result: string } {
  const params: string[] = descriptor.match(/\[*(?:L[^;]*;|[^()])/g) ?? [];
  return { result: params.pop() as string, params };
}

/** Whether a class belongs to Java or Android, so that its absence is a gap of ours and not a fault of the program. */
export function isPlatformClass(descriptor: string): boolean {
  return /^L(?:javax?|android|dalvik|sun|libcore|org\/(?:json|w3c|xml|xmlpull))\//.test(descriptor);
}

/** Whether a method's code takes its object as `this`. Other instance methods take it as their first argument. */
export function isVirtualMethod(name: string, flags: number): boolean {
  return !(flags & (ACCESS_STATIC | ACCESS_PRIVATE)) && name !== '<init>';
}
