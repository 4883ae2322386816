// WebAssembly modules that are large in one way each. Every one exports `run`, from an i32 to an i32.

const repeat = (count, text) => Array.from({ length: count }, (_, index) => text(index)).join('\n');

/** Makes `$x` depend on having been here. */
const stir = (index) => `local.get $x i32.const 31 i32.mul i32.const ${index + 1} i32.add local.set $x`;
const bit = (index) => `local.get $x i32.const ${1 << (index % 8)} i32.and`;
const seldom = 'local.get $x i32.const 0xffff i32.and i32.eqz';
const run = (body, locals = '') => `(func (export "run") (param $x i32) (result i32) ${locals} ${body} local.get $x)`;

/** Sets `count` locals, runs `middle`, and then reads them all. */
const withLiveLocals = (count, middle) =>
  run(
    `${repeat(count, (index) => `local.get $x i32.const ${index} i32.xor local.set ${index + 1}`)}
     ${middle}
     ${repeat(count, (index) => `local.get $x local.get ${index + 1} i32.add local.set $x`)}`,
    `(local ${'i32 '.repeat(count)})`,
  );
const bump = (index) => `local.get ${index + 1} local.get $x i32.add local.tee ${index + 1} local.set $x`;

const THROWER = `(tag $tag) (func $risk (param $x i32) ${bit(3)} if throw $tag end)`;

/** `{ name: [full size, text for a size] }` */
export const LARGE_MODULES = {
  'nested-blocks': [
    50_000,
    (n) => run(`${repeat(n, (i) => `block ${seldom} br_if 0 ${stir(i)}`)} ${repeat(n, (i) => `end ${stir(i)}`)}`),
  ],
  'br-table': [
    60_000,
    (n) =>
      run(`block ${'block '.repeat(n)} local.get $x br_table ${repeat(n, String)}
        ${repeat(n, (i) => `end ${stir(i)} ${i % 4 === 0 ? '' : `br ${n - 1 - i}`}`)} end`),
  ],
  locals: [50_000, (n) => withLiveLocals(n - 1, '')],
  functions: [
    100_000,
    (n) => `(table funcref (elem ${repeat(n - 1, String)}))
      ${repeat(n - 1, (i) => `(func (param $x i32) (result i32) ${stir(i)} local.get $x ${i ? `call ${i >> 1}` : ''})`)}
      ${run('local.get $x local.get $x call_indirect (param i32) (result i32) local.set $x')}`,
  ],
  'nested-loops': [
    50_000,
    (n) => run(`${repeat(n, (i) => `loop ${stir(i)}`)} ${repeat(n, () => 'local.get $x i32.eqz br_if 0 end')}`),
  ],
  'loop-exits': [
    20_000,
    (n) =>
      run(`${repeat(n, (i) => `block loop ${stir(i)}`)} local.get $x br_table ${repeat(n, (i) => 2 * i + 1)} 1
        ${repeat(n, (i) => `end end ${stir(i)} ${i < n - 1 ? 'local.get $x i32.eqz br_if 0' : ''}`)}`),
  ],
  'state-machine': [
    20_000,
    (n) =>
      run(
        `block loop ${'block '.repeat(n)} local.get $state br_table ${repeat(n, String)} ${n + 1}
        ${repeat(
          n,
          (i) => `end ${stir(i)} i32.const ${i + 1} local.set $state ${bit(i)} br_if ${n - 1 - i}
          i32.const ${i >> 1} local.set $state local.get $x i32.eqz br_if ${n - 1 - i}`,
        )} end end`,
        '(local $state i32)',
      ),
  ],
  'nested-ifs': [
    50_000,
    (n) => run(`${repeat(n, (i) => `local.get $x if ${stir(i)}`)} ${repeat(n, (i) => `else ${stir(i)} end`)}`),
  ],
  'nested-trys': [
    20_000,
    (n) =>
      THROWER +
      run(`${repeat(n, (i) => `try ${stir(i)} local.get $x call $risk`)}
        ${repeat(n, (i) => `catch $tag ${stir(i)} end`)}`),
  ],
  'calls-in-a-try': [
    50_000,
    (n) => THROWER + run(`try ${repeat(n, (i) => `${stir(i)} local.get $x call $risk`)} catch_all ${stir(1)} end`),
  ],
  'chain-of-ifs': [50_000, (n) => run(repeat(n, (i) => `${bit(i)} if ${stir(i)} end`))],
  'chain-of-loops': [
    20_000,
    (n) => run(repeat(n, (i) => `block loop local.get $x br_if 1 ${stir(i)} br 0 end end ${stir(i)}`)),
  ],
  'chain-of-operations': [
    100_000,
    (n) =>
      run(`local.get $x i64.extend_i32_s ${repeat(n, (i) => `i64.const ${i} i64.${i % 2 ? 'add' : 'rotl'}`)}
        i32.wrap_i64 local.set $x`),
  ],
  'deep-operand-stack': [
    50_000,
    (n) =>
      run(`${repeat(n, (i) => `local.get $x i32.const ${i} i32.xor`)} ${repeat(n, (i) => `${bit(i)} if ${stir(i)} end`)}
        ${repeat(n, () => 'local.get $x i32.add local.set $x')}`),
  ],
  'locals-across-ifs': [
    20_000,
    (n) =>
      withLiveLocals(
        n,
        repeat(n, (i) => `${bit(i)} if ${bump(i)} end`),
      ),
  ],
  'locals-across-exits': [
    20_000,
    (n) => withLiveLocals(n, `block ${repeat(n, (i) => `${bump(i)} ${seldom} br_if 0`)} end`),
  ],
  'locals-across-loops': [
    20_000,
    (n) =>
      withLiveLocals(n, `${repeat(n, (i) => `loop ${bump(i)}`)} ${repeat(n, () => 'global.get 0 br_if 0 end')}`) +
      '(global (mut i32) (i32.const 0))',
  ],
  globals: [
    100_000,
    (n) =>
      repeat(n, (i) => `(global (mut i32) (i32.const ${i}))`) +
      run(repeat(n, (i) => `global.get ${i} local.get $x i32.add local.tee $x global.set ${i}`)),
  ],
  exports: [
    100_000,
    (n) => repeat(n, (i) => `(func (export "f${i}") (result i32) i32.const ${i})`) + run('call 7 local.set $x'),
  ],
  'large-data': [
    30_000_000,
    (n) => `(memory 500) (data (i32.const 0) "${'ab\\00\\ff'.repeat(n / 4)}")
      ${run(`local.get $x i32.load offset=${n - 100} local.set $x`)}`,
  ],
  'data-segments': [
    100_000,
    (n) => `(memory 10) ${repeat(n, (i) => `(data ${i % 2 ? '' : `(i32.const ${4 * i})`} "${i}")`)}
      ${run(`i32.const 0 i32.const 0 i32.const 2 memory.init ${n - 1} local.get $x i32.load local.set $x`)}`,
  ],
  'large-elements': [
    1_000_000,
    (n) => `${repeat(7, (i) => `(func (result i32) i32.const ${i})`)}
      (table funcref (elem ${repeat(n, (i) => (i * i) % 7)}))
      ${run(`i32.const ${n - 1} local.get $x i32.sub call_indirect (result i32) local.set $x`)}`,
  ],
  'element-segments': [
    100_000,
    (n) => `${repeat(7, (i) => `(func (result i32) i32.const ${i})`)} (table ${n} funcref)
      ${repeat(n, (i) => `(elem (i32.const ${i}) ${i % 7})`)}
      ${run('local.get $x call_indirect (result i32) local.set $x')}`,
  ],
};
