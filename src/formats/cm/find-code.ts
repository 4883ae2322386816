import { type CmFrame, type CmInstruction, cmFrameOf, decodeCm } from '../../../runtime/cm/instructions.ts';

export interface Reached extends CmInstruction {
  /** From the latest `enter` on one of the ways here. Another way may have another. */
  readonly frame: CmFrame | undefined;
}

/** The instructions that execution can reach without a computed jump, by address. */
export function findCode(image: Uint8Array): Map<number, Reached> {
  const code = new Map<number, Reached>();
  const frames = new Map<number, CmFrame | undefined>([[0, undefined]]);
  for (const [address, outer] of frames) {
    const instruction = decodeCm(image, address);
    if (typeof instruction === 'string') continue;
    const { name, operand, next } = instruction;
    const frame = name === 'enter' ? cmFrameOf(instruction) : outer;
    const reach = (target: number): void => {
      if (!frames.has(target)) frames.set(target, frame);
    };
    code.set(address, { ...instruction, frame });
    if (name === 'br' || name === 'brf' || name === 'call') reach(operand);
    if (name !== 'br' && name !== 'ret' && name !== 'exit' && name !== 'halt') reach(next);
  }
  return code;
}
