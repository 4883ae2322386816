import type { MachineVariant } from '../../../runtime/machines/calling-interface.ts';
import { findSignature } from '../../../runtime/machines/object-file.ts';
import type { Format } from '../../formats/format.ts';
import { assemblePacked } from './assemble.ts';
import { disassemblePacked } from './disassemble.ts';
import { describeMachine, type PackedMachine } from './family.ts';
import { PACKED_OPTIONS } from './options.ts';
import { decodeObject, loadPacked } from './program.ts';

export function packedFormat(packed: PackedMachine): Format {
  const { name } = packed;
  const header = new RegExp(`^\\.${name}\\b`);
  return {
    name,
    extensions: [`.${name}`],
    recognise: (bytes) => findSignature(bytes, packed.objectKind) >= 0 || packed.refusalOf?.(bytes) !== undefined,
    text: {
      extensions: [packed.textExtension],
      allowsCodePages: true,
      recognise: (text) => header.test(text.replace(/;.*/g, '').trimStart()),
      assemble: (text) => assemblePacked(packed, text),
    },
    takesNoArguments: packed.takesNoArguments,
    options: PACKED_OPTIONS,
    disassemble: (bytes) => disassemblePacked(packed, decodeObject(packed, bytes)),
    load: ([{ bytes }], settings) => loadPacked(packed, bytes, settings),
    describeMachine: (variant: MachineVariant) => describeMachine(packed, variant),
    fuzzer: async () => (await import('./fuzzer.ts')).createFuzzer(packed, await packed.dialect()),
  };
}
