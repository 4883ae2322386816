// Looks up types in a module that has been validated.

import type { ArrayType, FieldType, FuncType, Signature, StructType } from '../../ir/types.ts';
import type { BlockType } from './decode/types.ts';
import type { WasmModule } from './module.ts';

export function signatureAt(module: WasmModule, typeIndex: number): FuncType {
  return module.types[typeIndex].composite as FuncType;
}

export function functionSignature(module: WasmModule, functionIndex: number): FuncType {
  return signatureAt(module, module.functions[functionIndex].typeIndex);
}

export function blockSignature(module: WasmModule, blockType: BlockType): Signature {
  return typeof blockType === 'number' ? signatureAt(module, blockType) : blockType;
}

export function structFields(module: WasmModule, typeIndex: number): readonly FieldType[] {
  return (module.types[typeIndex].composite as StructType).fields;
}

export function arrayElement(module: WasmModule, typeIndex: number): FieldType {
  return (module.types[typeIndex].composite as ArrayType).element;
}
