// Finds what a compiled module needs, by rapid type analysis: a virtual method is needed once its class has been
// instantiated and something calls a method with its key.

import type { MethodName } from '../../../../runtime/dex/description.ts';
import { ACCESS_ENUM, ACCESS_STATIC, descriptorOfClass } from '../../../../runtime/dex/descriptors.ts';
import { descriptorOf, type Instruction, type Method, type MethodRef } from '../model.ts';
import { type GuestClass, isVirtual, keyOf, type LinkedClass, lineageOf, signatureOf } from './classes.ts';
import { LIBRARY, LIBRARY_KEYS, type LibraryEntry } from './library.ts';
import type { LinkedCode, Linker } from './linker.ts';

const FRAME_READERS = new Set([
  'getStackTrace()[Ljava/lang/StackTraceElement;',
  'printStackTrace(Ljava/io/PrintStream;)V',
]);

export class Reach {
  readonly methods = new Set<Method>();
  readonly classes = new Set<GuestClass>();
  readonly instantiated = new Set<GuestClass>();
  readonly library = new Set<LibraryEntry>();
  /** The types and strings that code refers to. */
  readonly types = new Set<string>();
  readonly strings = new Set<string>();
  /** Virtual calls whose receiver may lack the method, without repeats. */
  readonly uncertain = new Map<string, readonly [key: string, ...MethodName]>();
  /** Whether the program calls `Class.forName` or `Class.newInstance`. */
  reflects = false;
  /** Whether it can see a stack trace other than on the standard error. */
  readsFrames = false;
  private readonly linker: Linker;
  /** The library may call any method that it knows of. */
  private readonly calledKeys = new Set(LIBRARY_KEYS);
  /** By key, the methods of instantiated classes that nothing has called yet. */
  private readonly waiting = new Map<string, Method[]>();
  private readonly withInstances = new Set<GuestClass>();
  private readonly unscanned: Method[] = [];

  /** The host may call the roots. */
  constructor(linker: Linker, roots: readonly Method[]) {
    this.linker = linker;
    for (const method of roots) this.addRoot(method);
    do {
      for (let method = this.unscanned.pop(); method; method = this.unscanned.pop()) this.scan(method);
      if (this.reflects) this.addNamedClasses();
    } while (this.unscanned.length > 0);
  }

  private addRoot(method: Method): void {
    const owner = this.linker.ownerOf(method);
    this.addMethod(method);
    for (const type of [...method.params, method.result]) this.addType(type);
    if (method.name === '<init>') this.instantiate(owner);
    if (isVirtual(method)) this.callKey(keyOf(method));
  }

  /** A class that is found by name is most often named by a constant string. */
  private addNamedClasses(): void {
    for (const name of [...this.strings].map(descriptorOfClass)) {
      if (this.linker.loader.entries.has(name) || LIBRARY.has(name)) this.addType(name);
    }
    for (const owner of this.classes) {
      const initialiser = owner.methods.get('<init>()V');
      if (initialiser) this.addRoot(initialiser);
    }
  }

  private addMethod(method: Method | undefined): void {
    if (method === undefined || this.methods.has(method)) return;
    this.methods.add(method);
    this.unscanned.push(method);
    this.addClass(this.linker.ownerOf(method));
  }

  private addType(type: string): void {
    const element = type.replace(/^\[+/, '');
    if (element.length > 1) this.addClass(this.linker.loader.classNamed(element));
  }

  private addClass(linked: LinkedClass): void {
    if (linked.kind === 'library') this.library.add(linked);
    if (linked.kind !== 'guest' || this.classes.has(linked)) return;
    this.classes.add(linked);
    for (const base of [linked.parent, ...linked.interfaces]) this.addClass(base);
    for (const { value } of linked.definition.fields) if (value?.kind === 'type') this.addType(value.value);
    this.addMethod(linked.methods.get('<clinit>()V'));
    if (linked.definition.flags & ACCESS_ENUM) this.addMethod(linked.methods.get(`values()[${linked.name}`));
  }

  private instantiate(owner: GuestClass): void {
    this.instantiated.add(owner);
    this.addClass(owner);
    for (const each of lineageOf(owner)) {
      if (this.withInstances.has(each)) return;
      this.withInstances.add(each);
      for (const [key, method] of this.linker.tableOf(each)) {
        if (this.calledKeys.has(key)) this.addMethod(method);
        else if (this.waiting.has(key)) this.waiting.get(key)?.push(method);
        else this.waiting.set(key, [method]);
      }
    }
  }

  private callKey(key: string): void {
    this.calledKeys.add(key);
    for (const method of this.waiting.get(key) ?? []) this.addMethod(method);
    this.waiting.delete(key);
  }

  private useType(type: string): void {
    this.types.add(type);
    this.addType(type);
  }

  /** Values that the host supplies are converted to these types. */
  private addHostTypes({ params, result }: MethodRef): void {
    for (const type of [...params, result]) this.addType(type);
  }

  private scan(method: Method): void {
    const body = this.linker.bodyOf(method);
    if (body.kind === 'host') this.addHostTypes(method);
    if (body.kind !== 'code') return;
    for (const [index, instruction] of body.instructions.entries()) {
      if (body.types[index] !== undefined) this.scanInstruction(instruction, body.targets[index]);
    }
  }

  private scanInstruction({ opcode, operands }: Instruction, target: LinkedCode['targets'][number]): void {
    if (opcode.pool === 'string') this.strings.add(operands.string);
    if (opcode.pool === 'type') this.useType(operands.type);
    if (opcode.kind === 'invoke' && operands.method.owner === 'Ljava/lang/Class;') {
      this.reflects ||= operands.method.name === 'forName' || operands.method.name === 'newInstance';
    }
    if (opcode.kind === 'invoke') this.readsFrames ||= FRAME_READERS.has(signatureOf(operands.method));
    switch (target?.kind) {
      case 'guest':
        if ('method' in target) {
          this.addMethod(target.method);
          if (target.method.flags & ACCESS_STATIC) this.useType(target.method.owner);
        } else {
          this.instantiate(target);
        }
        break;
      case 'static':
        this.useType(target.owner.name);
        break;
      case 'host':
        if (opcode.kind === 'invoke') this.addHostTypes(operands.method);
        break;
      case 'dispatch': {
        const { owner, name } = operands.method;
        const entry = [target.key, owner, name, descriptorOf(operands.method)] as const;
        this.callKey(target.key);
        if (!target.isCertain) this.uncertain.set(entry.join(' '), entry);
      }
    }
  }
}
