// A method's receiver and an object that it has just made are never null. Registers hide that, but SSA values show it.

import { THROWS } from '../../../ir/effects.ts';
import type { IrFunction, Value } from '../../../ir/function.ts';

export function dropNeedlessNullChecks(fn: IrFunction, receiver: Value | undefined): void {
  const isNeverNull = (value: Value): boolean => value === receiver || value.op === 'object.construct';
  const isNeedlessCheck = ({ op, args }: Value): boolean =>
    op === 'call.runtime_if' && args[0].op === 'ref.is_null' && isNeverNull(args[0].args[0]);
  for (const block of fn.blocks) {
    block.body = block.body.filter((value) => !isNeedlessCheck(value));
    for (const value of block.body) {
      const isAccess = value.op === 'field.get' || value.op === 'field.set';
      if (isAccess && isNeverNull(value.args[0])) value.effects &= ~THROWS;
    }
  }
}
