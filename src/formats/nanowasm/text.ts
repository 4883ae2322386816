// NanoWasm as text: instructions in the notation of Wasm's text format, plain or folded.

import type { NumberType } from '../../ir/types.ts';
import { ByteWriter } from '../../support/byte-writer.ts';
import { F32, F64, floatLiteral } from '../../support/number-literals.ts';
import { lastAtOrBelow } from '../../support/search.ts';
import { instructionNamed } from '../../wasm-binary/instructions/index.ts';
import type { Assembly } from '../format.ts';
import { Parser } from '../wasm/text/parser.ts';
import { decode, encode, type Instruction, NAMES } from './instructions.ts';

/** The bits of a constant, as an unsigned number. */
export function parseConstant(parser: Parser, type: NumberType): bigint {
  if (type === 'f32' || type === 'f64') return parser.float(type === 'f32' ? F32 : F64);
  const width = type === 'i32' ? 32 : 64;
  return BigInt.asUintN(width, parser.integer(width));
}

function parseInstruction(parser: Parser): Instruction {
  const { start: offset, word } = parser;
  const isWord = parser.at('word') || parser.at('open');
  const name = NAMES.find((known) => isWord && known === word) ?? parser.unexpected('an instruction of NanoWasm');
  parser.advance();
  const { immediates, signature } = instructionNamed(name);
  if (immediates === 'none') return { name, operand: 0n, offset };
  const type = signature?.results[0] as NumberType | undefined;
  return { name, operand: type ? parseConstant(parser, type) : BigInt(parser.u32('an index')), offset };
}

export function assemble(text: string): Assembly {
  const parser = new Parser(text);
  const code: Instruction[] = [];
  const unclosed: Instruction[] = [];
  while (!parser.at('end')) {
    if (parser.at('open')) unclosed.push(parseInstruction(parser));
    else if (unclosed.length === 0) code.push(parseInstruction(parser));
    else {
      parser.close();
      code.push(unclosed.pop() as Instruction);
    }
  }
  if (unclosed.length > 0) parser.neverClosed(unclosed[0].offset);

  const out = new ByteWriter();
  const starts = code.map((instruction) => {
    const start = out.length;
    encode(instruction, out);
    return start;
  });
  return {
    bytes: out.toBytes(),
    positionOf: (offset) => parser.positionOf(code[lastAtOrBelow(starts, offset)].offset),
  };
}

function printInstruction({ name, operand }: Instruction): string {
  const { immediates } = instructionNamed(name);
  if (immediates === 'none') return name;
  if (immediates === 'f32' || immediates === 'f64') {
    return `${name} ${floatLiteral(operand, immediates === 'f32' ? F32 : F64)}`;
  }
  return `${name} ${operand}`;
}

export function disassemble(bytes: Uint8Array): string {
  return decode(bytes)
    .map((instruction) => `${printInstruction(instruction)}\n`)
    .join('');
}
