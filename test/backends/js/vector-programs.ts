// Random vector programs. The lowering's choices depend on how ops meet, across shapes, loops and calls, so these mix them.

import { INSTRUCTIONS, PREFIXES } from '../../../src/wasm-binary/instructions/index.ts';

export const INPUT_BYTES = 128;
export const VECTOR_INSTRUCTIONS = INSTRUCTIONS.filter(({ prefix }) => prefix === PREFIXES.vector);

const LOCALS = 4;
const EDGE_BYTES = [0, 0, 0, 1, 0x7f, 0x80, 0x80, 0xff, 0xff, 0xf0, 0x3f, 0x40, 15, 16];

/** These may give any NaN, or hold one as a number, so only `--exact-nan` has the interpreter's bits. */
const MAY_CHANGE_NAN = /^f\w+\.(?!neg|abs|pmin|pmax|eq|ne$|lt|gt|le|ge|convert)/;
const SHAPELESS = VECTOR_INSTRUCTIONS.filter(({ name }) => /^v128\.|shuffle/.test(name));

export function randomSource(seed) {
  let state = seed;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return (Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 8) % limit;
  };
  const pick = (items) => items[below(items.length)];
  const bytes = (length) => Array.from({ length }, () => (below(3) === 0 ? below(256) : pick(EDGE_BYTES)));
  return { below, pick, bytes };
}

/** A module whose `run` reads the first `INPUT_BYTES` of memory, uses `featured` often, and writes what follows them. */
export function vectorProgram({ below, pick, bytes }, featured, exactNan) {
  const allowed = VECTOR_INSTRUCTIONS.filter(({ name }) => exactNan || !MAY_CHANGE_NAN.test(name));
  const related = allowed.filter(({ name }) => name.split('.')[0] === featured.name.split('.')[0]);
  const groups = [allowed.includes(featured) ? [featured] : related, related, SHAPELESS, allowed];
  let written = 0;
  const input = () => `(i32.const ${below(INPUT_BYTES - 16)})`;
  const output = () => `(i32.const ${INPUT_BYTES + 16 * written++})`;

  const immediates = ({ immediates: kind, lanes }) => {
    if (kind === 'v128') return `i8x16 ${(below(3) ? bytes(16) : bytes(16).map(() => pick([0, 0xff]))).join(' ')}`;
    if (kind !== 'shuffle') return lanes === 0 ? '' : below(lanes);
    const size = pick([1, 2, 4, 8]);
    const starts = Array.from({ length: 16 / size }, () => (below(4) ? size * below(32 / size) : below(33 - size)));
    return starts.flatMap((start) => Array.from({ length: size }, (_, byte) => start + byte)).join(' ');
  };
  const operand = (type, depth) => {
    if (type === 'v128') return vector(depth);
    if (type !== 'i32' || below(2)) return `(${type}.load ${input()})`;
    return `(i32.const ${pick([0, 1, 7, 8, 16, 24, 31, 32, 40, -1])})`;
  };
  const apply = (instruction, depth) => {
    const { name, width, signature } = instruction;
    const address = width === 0 ? '' : (signature.results.length === 0 ? output : input)();
    const operands = signature.params.map((type) => operand(type, depth - 1));
    return `(${name} ${immediates(instruction)} ${address} ${operands.join(' ')})`;
  };
  const vector = (depth) => {
    const instruction = pick(pick(groups));
    if (depth === 0 || instruction.signature.results[0] !== 'v128') {
      return below(4) ? `(local.get $v${below(LOCALS)})` : `(v128.load ${input()})`;
    }
    const detour = below(16);
    if (detour === 0) return `(call $same ${apply(instruction, depth)})`;
    if (detour === 1) return `(select ${apply(instruction, depth)} ${vector(depth - 1)} (local.get $n))`;
    if (detour > 3) return apply(instruction, depth);
    const mask = `(${pick(['f32x4.lt', 'f64x2.ge', 'i32x4.gt_u', 'i16x8.lt_s', 'i8x16.eq'])} ${vector(0)} ${vector(0)})`;
    return `(${detour === 2 ? `v128.bitselect ${vector(depth - 1)}` : 'v128.and'} ${apply(instruction, depth)} ${mask})`;
  };
  const statement = () => {
    const instruction = pick(pick(groups));
    const [result] = instruction.signature.results;
    if (result === undefined) return apply(instruction, 3);
    if (result !== 'v128') return `(${result}.store ${output()} ${apply(instruction, 3)})`;
    return below(3)
      ? `(local.set $v${below(LOCALS)} ${vector(3)})`
      : `(v128.store ${output()} ${apply(instruction, 2)})`;
  };
  const statements = (count) => Array.from({ length: count }, statement).join('\n');
  const eachLocal = (text) => Array.from({ length: LOCALS }, (_, index) => text(`$v${index}`)).join('\n');

  return `(memory (export "memory") 1)
    (func $same (param v128) (result v128) local.get 0)
    (func (export "run") (param $n i32) ${eachLocal((name) => `(local ${name} v128)`)}
      ${eachLocal((name) => (below(4) ? `(local.set ${name} (v128.load ${input()}))` : ''))}
      ${statements(2)}
      (loop $again
        ${statements(3)}
        (if (i32.and (local.get $n) (i32.const 1)) (then ${statements(1)}))
        (br_if $again (i32.gt_s (local.tee $n (i32.sub (local.get $n) (i32.const 1))) (i32.const 0))))
      ${eachLocal((name) => (below(4) ? `(v128.store ${output()} (local.get ${name}))` : ''))})`;
}
