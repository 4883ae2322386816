// For each format that has loops, a program that never ends. Where a guest can have a handler, it has one.

import { encodeDex } from '../../dist/src/formats/dex/encode/file.js';
import { Listing } from '../../dist/src/formats/dex/encode/listing.js';

/** `static void main(String[] args) { try { for (;;) spin(); } catch (anything) {} }`, where `spin` loops too. */
function dex() {
  const owner = 'LMain;';
  const spin = { owner, name: 'spin', params: [], result: 'V' };
  const method = (reference, write) => {
    const out = new Listing();
    const top = out.newLabel();
    out.place(top);
    write(out, top);
    const code = out.finish(1);
    return { ...reference, flags: 9, readCode: () => code };
  };
  const main = method({ owner, name: 'main', params: ['[Ljava/lang/String;'], result: 'V' }, (out, top) => {
    const handler = out.newLabel();
    out.handlers = [{ type: undefined, target: handler }];
    out.emit('invoke-static', { registers: [] }, { method: spin });
    out.handlers = undefined;
    out.emit('goto/32', { target: top });
    out.place(handler);
    out.emit('return-void');
  });
  const methods = [main, method(spin, (out, top) => out.emit('goto/32', { target: top }))];
  const parent = 'Ljava/lang/Object;';
  return encodeDex([{ name: owner, flags: 1, parent, interfaces: [], annotations: [], fields: [], methods }]);
}

const nameBytes = (name: string) => [...Buffer.from(name), 0];

/** `init` is `jmp 0; ret`, and a handler for every exception leads to the `ret`. */
// biome-ignore format: one part of the file on each line
const DIS = Uint8Array.of(
  0xc0, 0x0c, 0x80, 0x30, 0x20, 0, 2, 0, 1, 1, 0, 0,
  13, 0x1a, 0, 12, 0x1b,
  0, 48, 2, 0, 0xe0,
  0, ...nameBytes('Spin'),
  0, 0, 0x42, 0x44, 0xb3, 0x54, ...nameBytes('init'),
  1, 40, 0, 1, 0x7f, 0, 1, 0,
);

const WASM = `(module
  (func $spin (loop (br 0)))
  (func (export "_start") (block (try_table (catch_all 0) (call $spin)))))`;

export const ENDLESS: Record<string, string | Uint8Array> = {
  wasm: WASM,
  bpf: 'mov %r0, 0\ntop:\nadd %r0, 0\njeq %r0, 0, top\nexit',
  dex: dex(),
  dis: DIS,
  beetle: '.beetle\n(LITERAL) handler 0 !\ntop: BRANCH top\nhandler: 0 HALT',
  smite: '.smite\n(LITERAL) handler THROW!\ntop: (LITERAL) top EP!\nhandler: (LITERAL) 0 HALT',
  mit: '.mit 4\ntop: LIT top BRANCH',
  ssm: '.text main\nmain: NOTR\ntop: JMPA top\n.data 1024\n.stack 4096\n.end',
  cm: 'Top br.i8 Top',
  ckpm: '.global main\nmain: jmp main',
  stack: 'top: top jmp',
};
