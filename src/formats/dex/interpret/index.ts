// The reference interpreter. It shares the linker and the library with compiled code, and loads classes on demand.

import { type ClassDescription, highKeyOf, type StackTraces } from '../../../../runtime/dex/description.ts';
import { ACCESS_STATIC } from '../../../../runtime/dex/descriptors.ts';
import { exposeClasses } from '../../../../runtime/dex/handles.ts';
import { dexFail } from '../../../../runtime/dex/instructions.ts';
import { type DexEngine, type DexHost, DexMachine } from '../../../../runtime/dex/machine.ts';
import { dexCallHost, expectMethod } from '../../../../runtime/dex/missing.ts';
import type { JavaRef } from '../../../../runtime/dex/object.ts';
import type { DexCode, DexLane, Members } from '../../../../runtime/dex/types.ts';
import { createTank, type FuelTank } from '../../../../runtime/fuel.ts';
import type { Executable } from '../../format.ts';
import { type GuestClass, isVirtual } from '../link/classes.ts';
import { describeClass, instanceFieldsOf } from '../link/describe.ts';
import { LIBRARY } from '../link/library.ts';
import type { Linker } from '../link/linker.ts';
import { descriptorOf, isReference, type Method, type MethodRef } from '../model.ts';
import { Activation, type Interpreter } from './activation.ts';

function allocatorOf(owner: GuestClass): DexCode {
  const fields = instanceFieldsOf(owner);
  return function (this: unknown): undefined {
    const object = this as Members;
    for (const [{ type }, key] of fields) {
      object[key] = isReference(type) ? null : 0;
      if (type === 'J') object[highKeyOf(key)] = 0;
    }
  };
}

class InterpretedInstance implements Interpreter, DexEngine {
  readonly machine: DexMachine;
  readonly tank: FuelTank | undefined;
  readonly stackTraces: StackTraces;
  readonly code: DexCode[] = [];
  readonly library = [...LIBRARY.values()].map(({ value }) => value);
  readonly linker: Linker;
  private readonly methodCode = new Map<Method, DexCode>();
  private readonly descriptions = new Map<GuestClass, ClassDescription>();
  private readonly expected = new Set<MethodRef>();

  constructor(linker: Linker, stackTraces: StackTraces, host: DexHost, fuel: number | undefined) {
    this.stackTraces = stackTraces;
    this.tank = createTank(fuel);
    this.linker = linker;
    this.machine = new DexMachine(host, this);
  }

  describe(descriptor: string): ClassDescription | undefined {
    const owner = this.linker.loader.classNamed(descriptor);
    if (owner.kind !== 'guest') return undefined;
    const description =
      this.descriptions.get(owner) ??
      describeClass(this.linker, owner, {
        ofMethod: (method) => this.code.push(this.codeOf(method)) - 1,
        ofAllocator: () => this.code.push(allocatorOf(owner)) - 1,
      });
    this.descriptions.set(owner, description);
    return description;
  }

  isOmitted(): boolean {
    return false;
  }

  expect(key: string, method: MethodRef): void {
    if (!this.expected.has(method)) expectMethod(this.machine, key, [method.owner, method.name, descriptorOf(method)]);
    this.expected.add(method);
  }

  codeOf(method: Method): DexCode {
    const code = this.methodCode.get(method) ?? this.createCode(method);
    this.methodCode.set(method, code);
    return code;
  }

  private createCode(method: Method): DexCode {
    const interpreter = this;
    return function (this: unknown, ...lanes: DexLane[]): DexLane {
      if (isVirtual(method)) lanes.unshift(this);
      const body = interpreter.linker.bodyOf(method);
      if (body.kind === 'code') return new Activation(interpreter, method, body, lanes).run();
      if (body.kind === 'failure') dexFail(body.fault, body.message);
      const receiver = method.flags & ACCESS_STATIC ? null : (lanes.shift() as JavaRef);
      return dexCallHost(body.fault, body.owners, method.name, descriptorOf(method), receiver, ...lanes);
    };
  }
}

export function interpretProgram(linker: Linker, stackTraces: StackTraces, fuel?: number): Executable {
  return {
    instantiate(host: DexHost = {}) {
      const { machine } = new InterpretedInstance(linker, stackTraces, host, fuel);
      return { exports: exposeClasses(machine, linker.loader.entries.keys()) };
    },
  };
}
