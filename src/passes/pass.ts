import type { IrFunction } from '../ir/function.ts';
import type { IrModule } from '../ir/module.ts';
import { VerifyError, verifyFunction } from '../ir/verify.ts';

export interface PassContext {
  readonly module: IrModule;
  readonly optimise: boolean;
  readonly exactNan: boolean;
  /** Whether to tune for a host that compiles JavaScript to machine code. */
  readonly jit: boolean;
  /** Runs the verifier after every pass. */
  readonly verify: boolean;
}

/** A pass finds the blocks in order with no replacement pending, and leaves them so. */
export interface Pass {
  readonly name: string;
  readonly run: (fn: IrFunction, context: PassContext) => void;
  /** Whether it runs under `-O0` too. */
  readonly required?: boolean;
}

export function runPasses(passes: readonly Pass[], fn: IrFunction, context: PassContext): void {
  for (const pass of passes) {
    if (!context.optimise && !pass.required) continue;
    pass.run(fn, context);
    if (context.verify) verifyAfter(pass.name, fn);
  }
}

export function verifyAfter(step: string, fn: IrFunction): void {
  try {
    verifyFunction(fn);
  } catch (error) {
    throw error instanceof VerifyError ? new VerifyError(`after ${step}, ${error.message}`) : error;
  }
}
