// From an object file to a program that can be interpreted, compiled and run.

import type { MachineVariant } from '../../../runtime/machines/calling-interface.ts';
import { type ObjectFile, readObjectFile } from '../../../runtime/machines/object-file.ts';
import { createMachineStorage } from '../../../runtime/machines/storage.ts';
import type { Program, Settings } from '../../formats/format.ts';
import { numberSetting } from '../../formats/settings.ts';
import type { IrModule } from '../../ir/module.ts';
import { InputError, UsageError } from '../../support/errors.ts';
import { declareCallingInterface } from '../declarations.ts';
import { type Image, liftImage } from '../image.ts';
import { describeMachine, type PackedMachine } from './family.ts';
import { prepareRun } from './run.ts';

const DEFAULT_MEMORY_WORDS = 1 << 20;
const MIN_MEMORY_BYTES = 1024;
const MAX_MEMORY_BYTES = 1 << 28;

export function decodeObject(packed: PackedMachine, bytes: Uint8Array): ObjectFile {
  const refusal = packed.refusalOf?.(bytes);
  if (refusal !== undefined) throw new InputError('unsupported', refusal, { offset: 0 });
  const object = readObjectFile(bytes, packed.objectKind);
  if (!('fault' in object)) return object;
  throw new InputError(object.fault === 'word size' ? 'unsupported' : 'malformed', object.reason, {
    offset: object.offset,
  });
}

function variantOf(packed: PackedMachine, object: ObjectFile, settings: Settings): MachineVariant {
  const { image, wordBytes, bigEndian, lowerCase, offset } = object;
  const greatest = Math.min(MAX_MEMORY_BYTES, 256 ** wordBytes);
  const memoryBytes =
    numberSetting(settings.memory, '--memory', MIN_MEMORY_BYTES, greatest) ??
    Math.min(DEFAULT_MEMORY_WORDS * wordBytes, greatest);
  if (memoryBytes % wordBytes !== 0) throw new UsageError(`--memory must be a multiple of ${wordBytes}`);
  if (packed.loadAddress + image.length > memoryBytes) {
    const reason = `an image of ${image.length} bytes does not fit in a memory of ${memoryBytes}; see --memory`;
    throw new InputError('limit', reason, { offset });
  }
  return { memoryBytes, wordBytes, bigEndian: bigEndian && packed.objectKind.hasWordSize, lowerCase };
}

/** A Forth reaches many words only through its dictionary, so any word that is not yet known may start one. */
function* unknownWords(
  { bytes, address }: Image,
  wordBytes: number,
  covers: (address: number) => boolean,
): Generator<number> {
  for (let offset = 0; offset + wordBytes <= bytes.length; offset += wordBytes) {
    const isZero = bytes.subarray(offset, offset + wordBytes).every((byte) => byte === 0);
    if (!isZero && !covers(address + offset)) yield address + offset;
  }
}

export function loadPacked(packed: PackedMachine, bytes: Uint8Array, settings: Settings): Program {
  const object = decodeObject(packed, bytes);
  const variant = variantOf(packed, object, settings);
  const machine = describeMachine(packed, variant);
  const address = packed.loadAddress;
  const bare: Image = { bytes: object.image, address, roots: [], fileOffset: object.offset };
  const whole: Image = {
    ...bare,
    roots: [address],
    guesses: (covers) => unknownWords(bare, variant.wordBytes, covers),
  };
  const startsBare = settings.ahead !== true && settings.translate !== false;
  const lift = (image: Image): IrModule =>
    liftImage(machine, image, {
      name: packed.loader,
      format: packed.name,
      variant: { ...variant },
      declaration: declareCallingInterface(variant.wordBytes, packed.furtherExports),
    });
  return {
    interpret: (fuel) => ({
      instantiate: (host) => packed.create(createMachineStorage(machine, object.image, address, fuel), variant, host),
    }),
    lift: (run) => lift(run && startsBare ? bare : whole),
    prepare: (request) => prepareRun(packed, settings, request),
  };
}
