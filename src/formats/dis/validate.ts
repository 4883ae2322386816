// Checks each instruction by itself. Dis has no verifier: beyond this, it trusts the compiler that made the module.

import { InputError } from '../../support/errors.ts';
import { type DisModule, FLAG_IMPORTS, type Instruction, type Operand, operandsOf, sizeOfUse } from './module.ts';
import { isWritten, type Use } from './opcodes.ts';

/** Gives what is wrong with an immediate that must be there. */
function faultOfImmediate(
  module: DisModule,
  { op }: Instruction,
  { mode, value }: Operand,
  use: Use,
): string | undefined {
  const what = use === 't' ? 'type' : use === 'j' ? 'pc' : op === 'load' ? 'import table' : 'size';
  if (mode !== 'immediate') return `the ${what} must be an immediate`;
  const limit = {
    type: module.types.length,
    pc: module.code.length,
    'import table': module.imports.length,
    size: 2 ** 24,
  }[what];
  return value >= 0 && value < limit ? undefined : `${what} ${value} is out of range`;
}

function faultOfPlace(
  module: DisModule,
  instruction: Instruction,
  { mode, value, field }: Operand,
  use: Use,
): string | undefined {
  if (mode === 'none') return use === 'o' ? undefined : 'an operand is missing';
  if (mode === 'immediate') {
    const isAllowed = use === 'a' ? instruction.op === 'lea' : !isWritten(use) && use !== 'p' && use !== 's';
    return isAllowed ? undefined : 'the operand cannot be an immediate';
  }
  if (value < 0 || field < 0) return 'an offset is negative';
  const size = mode === 'mp' ? sizeOfUse(module, instruction, use) : 4;
  return mode.includes('mp') && value + size > module.dataSize
    ? `${value}(mp) is outside the module's data`
    : undefined;
}

function faultOf(module: DisModule, instruction: Instruction): string | undefined {
  const uses = operandsOf(instruction).map(([operand, use]): [Operand, Use] => {
    const isFixedJump = instruction.op === 'jmp' && operand.mode === 'immediate';
    return [operand, isFixedJump ? 'j' : use];
  });
  // The sizes of the other operands depend on these.
  const immediates = uses.filter(([, use]) => 'tnj'.includes(use));
  const places = uses.filter(([, use]) => !'tnj-'.includes(use));
  return (
    immediates.map(([operand, use]) => faultOfImmediate(module, instruction, operand, use)).find(Boolean) ??
    places.map(([operand, use]) => faultOfPlace(module, instruction, operand, use)).find(Boolean)
  );
}

export function validateModule(module: DisModule): void {
  for (const [pc, instruction] of module.code.entries()) {
    const place = { offset: instruction.offset };
    if (instruction.op === 'load' && !(module.flags & FLAG_IMPORTS)) {
      throw new InputError(
        'unsupported',
        'obsolete dis: it loads modules but has no import tables; recompile it',
        place,
      );
    }
    const fault = faultOf(module, instruction);
    if (fault !== undefined) throw new InputError('invalid', `${instruction.op} at pc ${pc}: ${fault}`, place);
  }
}
