import { decodeModule } from '../decode/index.ts';
import { PrintContext } from './print/context.ts';
import { FieldPrinter } from './print/fields.ts';
import { Identifiers, readNames } from './print/identifiers.ts';
import { Lines } from './print/lines.ts';

/** Turns the binary format into text that assembles to an equivalent module. The module need not be valid. */
export function disassemble(bytes: Uint8Array): string {
  const module = decodeModule(bytes);
  const nameSection = module.customSections.find(({ name }) => name === 'name');
  const names = nameSection && readNames(nameSection.bytes);
  const lines = new Lines();
  const binding = names?.module === undefined ? '' : ` ${new Identifiers(new Map([[0, names.module]]), 1).binding(0)}`;
  lines.add(0, `(module${binding}`);
  const otherSections = module.customSections.filter((section) => names === undefined || section !== nameSection);
  new FieldPrinter(new PrintContext(module, names ?? {}), lines).print(otherSections);
  lines.close();
  return lines.toString();
}
