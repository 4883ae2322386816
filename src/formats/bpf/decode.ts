// From bytes to instructions. Each is checked by itself here; `link.ts` checks how they fit together.

import { lowerHex } from '../../../runtime/hex.ts';
import { InputError } from '../../support/errors.ts';
import {
  CALL_BY_REGISTER,
  FIELDS_OF_OPERAND,
  type Field,
  FORMS,
  type Form,
  FRAME_POINTER,
  type Instruction,
  lengthOf,
  resultRegister,
  SLOT_SIZE,
} from './instructions.ts';

type Fields = Record<Field, number>;

const FIELDS: readonly Field[] = ['dst', 'src', 'offset', 'imm'];

const FORMS_OF_OPCODE = Array.from({ length: 256 }, (_, opcode) => FORMS.filter((form) => form.opcode === opcode));

function fail(place: number, reason: string): never {
  throw new InputError('malformed', reason, { offset: place });
}

function fieldsUsed(form: Form): Field[] {
  return form.operands.flatMap((operand) => FIELDS_OF_OPERAND[operand]);
}

const UNUSED_FIELDS = new Map(
  FORMS.map((form) => [form, FIELDS.filter((field) => !fieldsUsed(form).includes(field))] as const),
);

/** The first field that is neither an operand's nor what the form says it must be. */
function strayField(form: Form, fields: Fields): Field | undefined {
  return UNUSED_FIELDS.get(form)?.find((field) => fields[field] !== (form.fixed[field] ?? 0));
}

function findForm(opcode: number, fields: Fields, place: number): Form {
  const candidates = FORMS_OF_OPCODE[opcode];
  const name = `opcode 0x${lowerHex(opcode, 2)}`;
  if (candidates.length === 0) fail(place, `unknown ${name}`);
  const form = candidates.find((candidate) => strayField(candidate, fields) === undefined);
  if (form !== undefined) return form;

  const selector = FIELDS.find((field) => candidates.some(({ fixed }) => field in fixed));
  const chosen = candidates.find(({ fixed }) => selector === undefined || (fixed[selector] ?? 0) === fields[selector]);
  if (chosen === undefined && selector !== undefined) {
    const allowed = candidates.map(({ fixed }) => fixed[selector] ?? 0).join(', ');
    fail(place, `the ${selector} field of ${name} must be one of ${allowed}, not ${fields[selector]}`);
  }
  const { mnemonic } = chosen as Form;
  const stray = strayField(chosen as Form, fields) as Field;
  fail(place, `${mnemonic} does not use the ${stray} field, which must be 0, not ${fields[stray]}`);
}

function checkRegisters(instruction: Instruction): void {
  const { form, dst, src, place } = instruction;
  const register = Math.max(dst, src);
  if (register > FRAME_POINTER) fail(place, `${form.mnemonic} names r${register}, but the registers end at r10`);
  if (resultRegister(instruction) === FRAME_POINTER) {
    throw new InputError('invalid', `${form.mnemonic} writes to r10, which is read-only`, { offset: place });
  }
}

/** Before version 19, clang put the register of a call in `imm`. It makes such calls at -O0. */
function withRegisterInPlace(opcode: number, fields: Fields): Fields {
  const isOlderCall = opcode === CALL_BY_REGISTER && fields.dst === 0 && fields.imm > 0;
  return isOlderCall ? { ...fields, dst: fields.imm, imm: 0 } : fields;
}

/** `base` is where the bytes begin in the file. */
export function decodeInstructions(
  bytes: Uint8Array,
  base: number,
  littleEndian: boolean,
  isFromClang = false,
): Instruction[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const instructions: Instruction[] = [];
  for (let at = 0; at < bytes.length; ) {
    const place = base + at;
    if (at + SLOT_SIZE > bytes.length) fail(place, `the last instruction has ${bytes.length - at} of its 8 bytes`);
    const [lowNibble, highNibble] = [bytes[at + 1] & 15, bytes[at + 1] >> 4];
    const written = {
      dst: littleEndian ? lowNibble : highNibble,
      src: littleEndian ? highNibble : lowNibble,
      offset: view.getInt16(at + 2, littleEndian),
      imm: view.getInt32(at + 4, littleEndian),
    };
    const fields = isFromClang ? withRegisterInPlace(bytes[at], written) : written;
    const form = findForm(bytes[at], fields, place);
    const nextImm = form.kind === 'immediate' ? readSecondSlot(view, at + SLOT_SIZE, form, place, littleEndian) : 0;
    const instruction = { form, ...fields, nextImm, place };
    checkRegisters(instruction);
    instructions.push(instruction);
    at += lengthOf(form);
  }
  return instructions;
}

function readSecondSlot(view: DataView, at: number, form: Form, place: number, littleEndian: boolean): number {
  if (at + SLOT_SIZE > view.byteLength) fail(place, `${form.mnemonic} lacks its second slot`);
  if (view.getInt32(at) !== 0) fail(place, `the second slot of ${form.mnemonic} must begin with four zero bytes`);
  const nextImm = view.getInt32(at + 4, littleEndian);
  const isUsed = form.operands.includes('imm64') || form.operands.includes('nextImm');
  if (!isUsed && nextImm !== 0) fail(place, `${form.mnemonic} does not use next_imm, which must be 0, not ${nextImm}`);
  return nextImm;
}
