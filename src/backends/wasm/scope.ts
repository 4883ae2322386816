import type { Value } from '../../ir/function.ts';
import { type IrModule, signatureAt, signatureOfFunction } from '../../ir/module.ts';
import { Subtyping } from '../../ir/subtyping.ts';
import { plainFunctionType, type Signature, type TypeDefinition, typeToString } from '../../ir/types.ts';
import type { FunctionImage } from '../../wasm-binary/module-image.ts';

/** What a module's code needs beyond what the IR declares. Additions go last, so that every index stays as it is. */
export class ModuleScope {
  readonly module: IrModule;
  /** Whether a function that had legacy handlers gets them again. */
  readonly keepsLegacyHandlers: boolean;
  readonly subtyping: Subtyping;
  readonly addedTypes: TypeDefinition[] = [];
  readonly addedFunctions: FunctionImage[] = [];
  /** The message of each function that only traps. */
  readonly traps = new Map<number, string>();
  /** Whether any instruction names a data segment. */
  codeUsesData = false;
  private readonly typeIndices = new Map<string, number>();
  private readonly functionIndices = new Map<string, number>();

  constructor(module: IrModule, keepsLegacyHandlers: boolean) {
    this.keepsLegacyHandlers = keepsLegacyHandlers;
    this.module = module;
    this.subtyping = new Subtyping(module.types);
  }

  signatureOfCall({ op, imm, imm2 }: Value): Signature {
    if (op === 'call') return signatureOfFunction(this.module, imm);
    return signatureAt(this.module, op === 'call_indirect' ? imm2 : imm);
  }

  /** The index of a function type. */
  typeOf(signature: Signature): number {
    const key = `${signature.params.map(typeToString)} -> ${signature.results.map(typeToString)}`;
    let index = this.typeIndices.get(key);
    if (index === undefined) {
      index = this.module.types.length + this.addedTypes.length;
      this.addedTypes.push(plainFunctionType(signature, index));
      this.typeIndices.set(key, index);
    }
    return index;
  }

  /** The index of a function that is written the first time that its key is asked for. */
  helper(key: string, write: () => FunctionImage): number {
    let index = this.functionIndices.get(key);
    if (index === undefined) {
      index = this.module.functions.length + this.addedFunctions.push(write()) - 1;
      this.functionIndices.set(key, index);
    }
    return index;
  }
}
