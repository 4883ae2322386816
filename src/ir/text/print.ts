// The IR as text. `parse.ts` reads it back:
//
//   function (i32) -> (i32) {
//   b0(%0: i32):
//     %1: i32 = i32.load [0, 8] %0
//     branch %1 -> b1(i32 1), b1(%1)
//   b1(%2: i32):
//     return %2
//   }

import {
  type Block,
  type Data,
  type Edge,
  type IrFunction,
  isFloating,
  type ResultType,
  type Value,
} from '../function.ts';
import { typeToString } from '../types.ts';

function printType(type: ResultType): string {
  return type === 'void' || type === 'tuple' ? type : typeToString(type);
}

function printImmediates({ imm, imm2, data }: { imm: number; imm2: number; data: Data }): string {
  let text = '';
  if (imm2 !== 0) text += ` [${imm}, ${imm2}]`;
  else if (imm !== 0) text += ` [${imm}]`;
  return data === undefined ? text : `${text} <${JSON.stringify(data).replace(/>/g, '\\u003e')}>`;
}

function printFloating(value: Value): string {
  if (value.op === 'const') return `${value.type} ${Object.is(value.data, -0) ? '-0' : value.data}`;
  return `${printType(value.type)} ${value.op}${printImmediates(value)}`;
}

/** Values are numbered as they appear, so that the text does not depend on what earlier passes made and dropped. */
export function printFunction(fn: IrFunction, name = ''): string {
  const names = new Map<Value, string>();
  for (const block of fn.blocks) {
    for (const value of [...block.params, ...block.body]) {
      if (value.type !== 'void') names.set(value, `%${names.size}`);
    }
  }
  const operand = (value: Value): string => (isFloating(value) ? printFloating(value) : (names.get(value) ?? '%?'));
  const definition = (value: Value): string => `${names.get(value)}: ${printType(value.type)}`;
  const list = (items: string[]): string => (items.length === 0 ? '' : `(${items.join(', ')})`);
  const edge = ({ target, args }: Edge): string => `b${target.id}${list(args.map(operand))}`;

  const instruction = (value: Value): string => {
    const result = value.type === 'void' ? '' : `${definition(value)} = `;
    return `  ${result}${value.op}${printImmediates(value)} ${value.args.map(operand).join(', ')}`.trimEnd();
  };
  const blockLines = (block: Block): string[] => [
    `b${block.id}${list(block.params.map(definition))}:`,
    ...block.body.map(instruction),
    instruction(block.exit) + (block.edges.length === 0 ? '' : ` -> ${block.edges.map(edge).join(', ')}`),
  ];

  const { params, results } = fn.signature;
  const signature = `(${params.map(printType).join(', ')}) -> (${results.map(printType).join(', ')})`;
  const heading = ['function', name, signature, '{'].filter((word) => word !== '').join(' ');
  return [heading, ...fn.blocks.flatMap(blockLines), '}'].join('\n');
}
