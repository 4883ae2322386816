import { WASM_HEADER } from '../../../runtime/js-api/sections.ts';
import { ByteReader } from '../../support/byte-reader.ts';
import { startsWith } from '../../support/bytes.ts';
import { unlessRefused } from '../../support/errors.ts';
import { hostWebAssembly } from '../../support/host-wasm.ts';
import type { Binary, Executable, Format, Program } from '../format.ts';
import { decodeModule } from './decode/index.ts';
import { readName } from './decode/vectors.ts';
import { interpretModule } from './interpret/index.ts';
import { liftModule } from './lift/index.ts';
import type { WasmModule } from './module.ts';
import { prepareRun } from './run.ts';
import { assembleWithPositions } from './text/assemble.ts';
import { disassemble } from './text/disassemble.ts';
import { validateModule } from './validate/index.ts';

const MAGIC = WASM_HEADER.slice(0, 4);

/** The first parenthesis opens a module or one of its fields, after any line comments, or opens a block comment. */
const TEXT_START = /^(?:\s|;;.*\n)*\((?:;|\s*(?:module|type|rec|import|func|table|memory|global|export)\b)/;

function compileNatively(bytes: Uint8Array): Executable | undefined {
  const native = hostWebAssembly();
  if (!native?.validate(bytes)) return undefined;
  const module = new native.Module(bytes);
  return { instantiate: (imports) => new native.Instance(module, imports) };
}

/** A custom section that is malformed is no fault of the module. */
function findSourceMapUrl({ customSections }: WasmModule): string | undefined {
  const section = customSections.find(({ name }) => name === 'sourceMappingURL');
  return section && unlessRefused(() => readName(new ByteReader(section.bytes)));
}

function load([{ bytes }]: readonly Binary[]): Program {
  const module = decodeModule(bytes);
  validateModule(module);
  return {
    interpret: (fuel) => interpretModule(module, fuel),
    lift: () => liftModule(module),
    sourceMapUrl: findSourceMapUrl(module),
    native: () => compileNatively(bytes),
    prepare: (request) => prepareRun(module, request),
  };
}

export const wasm: Format = {
  name: 'wasm',
  extensions: ['.wasm'],
  recognise: (bytes) => startsWith(bytes, MAGIC),
  text: { extensions: ['.wat'], recognise: (text) => TEXT_START.test(text), assemble: assembleWithPositions },
  disassemble,
  load,
  fuzzer: async () => (await import('./generate/index.ts')).wasmFuzzer,
};
