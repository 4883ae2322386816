// The instructions on bytes, words, bigs and reals. `s`, `m` and `d` are the addresses of the operands.

import { DIS_FAULT } from '../../../../runtime/dis/faults.ts';
import { FIXED_FACTOR_SLOT, FIXED_SHIFT_SLOT, type Mnemonic } from '../opcodes.ts';
import { fixedPoint, integerPower, realPower, roundReal } from './arithmetic.ts';
import { Operands } from './operands.ts';

export class ScalarInstructions extends Operands {
  protected executeScalar(op: Mnemonic, s: number, m: number, d: number): void {
    const { machine, heap } = this;
    const { strings } = machine;
    switch (op) {
      // Moves and conversions
      case 'movb':
        this.setByte(d, this.byte(s));
        break;
      case 'movw':
      case 'movpc':
        this.setWord(d, this.word(s));
        break;
      case 'movl':
        this.setBig(d, this.big(s));
        break;
      case 'movf':
        this.setReal(d, this.real(s));
        break;
      case 'lea':
        this.setWord(d, s);
        break;
      case 'cvtbw':
        this.setWord(d, this.byte(s));
        break;
      case 'cvtwb':
        this.setByte(d, this.word(s));
        break;
      case 'cvtsw':
        this.setWord(d, heap.view.getInt16(s, true));
        break;
      case 'cvtws':
        heap.view.setInt16(d, this.word(s), true);
        break;
      case 'cvtrf':
        this.setReal(d, heap.view.getFloat32(s, true));
        break;
      case 'cvtfr':
        heap.view.setFloat32(d, this.real(s), true);
        break;
      case 'cvtwf':
        this.setReal(d, this.word(s));
        break;
      case 'cvtfw':
        this.setWord(d, roundReal(this.real(s), 32));
        break;
      case 'cvtwl':
        this.setBig(d, BigInt(this.word(s)));
        break;
      case 'cvtlw':
        this.setWord(d, this.word(s));
        break;
      case 'cvtlf':
        this.setReal(d, Number(this.big(s)));
        break;
      case 'cvtfl':
        this.setBig(d, BigInt(roundReal(this.real(s), 64)));
        break;
      case 'cvtfx':
        this.setWord(d, roundReal(this.real(s) * this.real(m), 32));
        break;
      case 'cvtxf':
        this.setReal(d, this.word(s) * this.real(m));
        break;

      // Arithmetic
      case 'addb':
        this.setByte(d, this.byte(m) + this.byte(s));
        break;
      case 'addw':
        this.setWord(d, this.word(m) + this.word(s));
        break;
      case 'addl':
        this.setBig(d, this.big(m) + this.big(s));
        break;
      case 'addf':
        this.setReal(d, this.real(m) + this.real(s));
        break;
      case 'subb':
        this.setByte(d, this.byte(m) - this.byte(s));
        break;
      case 'subw':
        this.setWord(d, this.word(m) - this.word(s));
        break;
      case 'subl':
        this.setBig(d, this.big(m) - this.big(s));
        break;
      case 'subf':
        this.setReal(d, this.real(m) - this.real(s));
        break;
      case 'mulb':
        this.setByte(d, this.byte(m) * this.byte(s));
        break;
      case 'mulw':
        this.setWord(d, Math.imul(this.word(m), this.word(s)));
        break;
      case 'mull':
        this.setBig(d, this.big(m) * this.big(s));
        break;
      case 'mulf':
        this.setReal(d, this.real(m) * this.real(s));
        break;
      case 'divb':
        if (this.byte(s) === 0) machine.raise(DIS_FAULT.zeroDivide);
        else this.setByte(d, this.byte(m) / this.byte(s));
        break;
      case 'divw':
        if (this.word(s) === 0) machine.raise(DIS_FAULT.zeroDivide);
        else this.setWord(d, this.word(m) / this.word(s));
        break;
      case 'divl':
        if (this.big(s) === 0n) machine.raise(DIS_FAULT.zeroDivide);
        else this.setBig(d, this.big(m) / this.big(s));
        break;
      case 'divf':
        this.setReal(d, this.real(m) / this.real(s));
        break;
      case 'modb':
        if (this.byte(s) === 0) machine.raise(DIS_FAULT.zeroDivide);
        else this.setByte(d, this.byte(m) % this.byte(s));
        break;
      case 'modw':
        if (this.word(s) === 0) machine.raise(DIS_FAULT.zeroDivide);
        else this.setWord(d, this.word(m) % this.word(s));
        break;
      case 'modl':
        if (this.big(s) === 0n) machine.raise(DIS_FAULT.zeroDivide);
        else this.setBig(d, this.big(m) % this.big(s));
        break;
      case 'andb':
        this.setByte(d, this.byte(m) & this.byte(s));
        break;
      case 'andw':
        this.setWord(d, this.word(m) & this.word(s));
        break;
      case 'andl':
        this.setBig(d, this.big(m) & this.big(s));
        break;
      case 'orb':
        this.setByte(d, this.byte(m) | this.byte(s));
        break;
      case 'orw':
        this.setWord(d, this.word(m) | this.word(s));
        break;
      case 'orl':
        this.setBig(d, this.big(m) | this.big(s));
        break;
      case 'xorb':
        this.setByte(d, this.byte(m) ^ this.byte(s));
        break;
      case 'xorw':
        this.setWord(d, this.word(m) ^ this.word(s));
        break;
      case 'xorl':
        this.setBig(d, this.big(m) ^ this.big(s));
        break;
      case 'shlb':
        this.setByte(d, this.byte(m) << this.word(s));
        break;
      case 'shlw':
        this.setWord(d, this.word(m) << this.word(s));
        break;
      case 'shll':
        this.setBig(d, this.big(m) << BigInt(this.word(s) & 63));
        break;
      case 'shrb':
        this.setByte(d, this.byte(m) >> this.word(s));
        break;
      case 'shrw':
        this.setWord(d, this.word(m) >> this.word(s));
        break;
      case 'shrl':
        this.setBig(d, this.big(m) >> BigInt(this.word(s) & 63));
        break;
      case 'lsrw':
        this.setWord(d, this.word(m) >>> this.word(s));
        break;
      case 'lsrl':
        this.setBig(d, BigInt.asUintN(64, this.big(m)) >> BigInt(this.word(s) & 63));
        break;
      case 'negf':
        this.setReal(d, -this.real(s));
        break;
      case 'expf':
        this.setReal(d, realPower(this.real(m), this.word(s)));
        break;
      case 'expw':
        this.setQuotient(d, integerPower(BigInt(this.word(m)), this.word(s), 32), 32);
        break;
      case 'expl':
        this.setQuotient(d, integerPower(this.big(m), this.word(s), 64), 64);
        break;
      case 'mulx':
      case 'divx':
      case 'cvtxx':
      case 'mulx0':
      case 'divx0':
      case 'cvtxx0':
      case 'mulx1':
      case 'divx1':
      case 'cvtxx1': {
        const shift = this.word(this.top.frame + FIXED_SHIFT_SLOT);
        const factor = this.word(this.top.frame + FIXED_FACTOR_SLOT);
        this.setQuotient(d, fixedPoint(op, this.word(s), this.word(m), shift, factor), 32);
        break;
      }

      // Branches
      case 'beqb':
        this.branch(this.byte(s) === this.byte(m), d);
        break;
      case 'bneb':
        this.branch(this.byte(s) !== this.byte(m), d);
        break;
      case 'bltb':
        this.branch(this.byte(s) < this.byte(m), d);
        break;
      case 'bleb':
        this.branch(this.byte(s) <= this.byte(m), d);
        break;
      case 'bgtb':
        this.branch(this.byte(s) > this.byte(m), d);
        break;
      case 'bgeb':
        this.branch(this.byte(s) >= this.byte(m), d);
        break;
      case 'beqw':
        this.branch(this.word(s) === this.word(m), d);
        break;
      case 'bnew':
        this.branch(this.word(s) !== this.word(m), d);
        break;
      case 'bltw':
        this.branch(this.word(s) < this.word(m), d);
        break;
      case 'blew':
        this.branch(this.word(s) <= this.word(m), d);
        break;
      case 'bgtw':
        this.branch(this.word(s) > this.word(m), d);
        break;
      case 'bgew':
        this.branch(this.word(s) >= this.word(m), d);
        break;
      case 'beql':
        this.branch(this.big(s) === this.big(m), d);
        break;
      case 'bnel':
        this.branch(this.big(s) !== this.big(m), d);
        break;
      case 'bltl':
        this.branch(this.big(s) < this.big(m), d);
        break;
      case 'blel':
        this.branch(this.big(s) <= this.big(m), d);
        break;
      case 'bgtl':
        this.branch(this.big(s) > this.big(m), d);
        break;
      case 'bgel':
        this.branch(this.big(s) >= this.big(m), d);
        break;
      case 'beqf':
        this.branch(this.real(s) === this.real(m), d);
        break;
      case 'bnef':
        this.branch(this.real(s) !== this.real(m), d);
        break;
      case 'bltf':
        this.branch(this.real(s) < this.real(m), d);
        break;
      case 'blef':
        this.branch(this.real(s) <= this.real(m), d);
        break;
      case 'bgtf':
        this.branch(this.real(s) > this.real(m), d);
        break;
      case 'bgef':
        this.branch(this.real(s) >= this.real(m), d);
        break;
      case 'beqc':
        this.branch(strings.compare(this.word(s), this.word(m)) === 0, d);
        break;
      case 'bnec':
        this.branch(strings.compare(this.word(s), this.word(m)) !== 0, d);
        break;
      case 'bltc':
        this.branch(strings.compare(this.word(s), this.word(m)) < 0, d);
        break;
      case 'blec':
        this.branch(strings.compare(this.word(s), this.word(m)) <= 0, d);
        break;
      case 'bgtc':
        this.branch(strings.compare(this.word(s), this.word(m)) > 0, d);
        break;
      case 'bgec':
        this.branch(strings.compare(this.word(s), this.word(m)) >= 0, d);
        break;
    }
  }

  private branch(isTaken: boolean, target: number): void {
    if (isTaken) this.top.pc = this.word(target);
  }

  private setQuotient(address: number, value: number | bigint | undefined, bits: 32 | 64): void {
    if (value === undefined) this.machine.raise(DIS_FAULT.zeroDivide);
    else if (bits === 32) this.setWord(address, Number(value));
    else this.setBig(address, BigInt(value));
  }
}
