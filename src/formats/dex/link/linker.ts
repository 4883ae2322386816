// Prepares methods for either engine: decodes and verifies their code, and resolves what it names.
// Nothing here throws for a fault in a class or a method. That becomes a `Failure`, to be raised if it is reached.

import { ACCESS_NATIVE } from '../../../../runtime/dex/descriptors.ts';
import { InputError, withFileName } from '../../../support/errors.ts';
import type { ClassEntry } from '../decode/classes.ts';
import { type Code, type Instruction, type Method, spellMethod } from '../model.ts';
import { type Analysis, verify } from '../verify.ts';
import { classForSite } from './call-sites.ts';
import { ClassLoader, type GuestClass, isAbstract, virtualMethodsOf } from './classes.ts';
import {
  type Allocation,
  type CallTarget,
  type Failure,
  type FieldTarget,
  failure,
  type HostMember,
  resolveAllocation,
  resolveCall,
  resolveField,
} from './resolve.ts';

export interface LinkedCode extends Code, Analysis {
  readonly kind: 'code';
  /** For each instruction that can be reached and that names a member or makes an object. */
  readonly targets: readonly (CallTarget | FieldTarget | Allocation | undefined)[];
}

export type Body = LinkedCode | HostMember | Failure;

function asFailure(error: unknown, method: Method): Failure {
  if (!(error instanceof InputError)) throw error;
  if (error.kind === 'unsupported' || error.kind === 'limit')
    return failure('unsupported', `in ${spellMethod(method)}, ${error.reason}`);
  return failure('VerifyError', `${spellMethod(method)}: ${error.message}`);
}

export class Linker {
  readonly loader: ClassLoader;
  private readonly bodies = new Map<Method, Body>();
  private readonly tables = new Map<GuestClass, Map<string, Method>>();
  private siteCount = 0;

  constructor(entries: readonly ClassEntry[]) {
    this.loader = new ClassLoader(entries);
  }

  ownerOf(method: Method): GuestClass {
    return this.loader.classNamed(method.owner) as GuestClass;
  }

  /** What a class puts in its own prototype, by key. */
  tableOf(owner: GuestClass): ReadonlyMap<string, Method> {
    const table = this.tables.get(owner) ?? virtualMethodsOf(owner);
    this.tables.set(owner, table);
    return table;
  }

  bodyOf(method: Method): Body {
    const body = this.bodies.get(method) ?? this.link(method);
    this.bodies.set(method, body);
    return body;
  }

  private link(method: Method): Body {
    if ('isAmbiguous' in method)
      return failure('IncompatibleClassChangeError', `several defaults for ${spellMethod(method)}`);
    if (isAbstract(method)) return failure('AbstractMethodError', spellMethod(method));
    if (method.flags & ACCESS_NATIVE) return { kind: 'host', fault: 'unsupported', owners: method.owner };
    if (method.readCode === undefined) return failure('VerifyError', `${spellMethod(method)} has no code`);
    try {
      const code = method.readCode();
      const analysis = withFileName(this.loader.entries.get(method.owner)?.file.name, () => verify(method, code));
      const targets = code.instructions.map(
        (instruction, index) => analysis.types[index] && this.resolve(method, instruction),
      );
      return { kind: 'code', ...code, ...analysis, targets };
    } catch (error) {
      return asFailure(error, method);
    }
  }

  private resolve(caller: Method, instruction: Instruction): LinkedCode['targets'][number] {
    const { kind, variant } = instruction.opcode;
    const { operands } = instruction;
    switch (kind) {
      case 'invoke':
        return resolveCall(this.loader, caller, variant, operands.method);
      case 'iget':
      case 'iput':
      case 'sget':
      case 'sput':
        return resolveField(this.loader, operands.field, kind[0] === 's', kind.endsWith('put'));
      case 'new-instance':
        return resolveAllocation(this.loader, operands.type);
      case 'invoke-custom':
      case 'invoke-polymorphic':
      case 'const-method-handle':
      case 'const-method-type':
        return this.replaceSite(caller, instruction);
      default:
        return undefined;
    }
  }

  private replaceSite(caller: Method, instruction: Instruction): CallTarget {
    const nextName = (): string => `${caller.owner.slice(0, -1)}$$Site${this.siteCount++};`;
    let name = nextName();
    while (this.loader.entries.has(name)) name = nextName();
    try {
      const definition = classForSite(name, instruction);
      this.loader.define(definition);
      return { kind: 'guest', method: definition.methods[0] };
    } catch (error) {
      return asFailure(error, caller);
    }
  }
}
