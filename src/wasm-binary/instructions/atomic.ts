// The threads proposal. An atomic access must state its natural alignment.

import { access, fixed, load, type OperandType, type Row, store } from './row.ts';

function modify(code: number, type: OperandType, width: number): Row {
  return access(code, [type], [type], width);
}

function compareExchange(code: number, type: OperandType, width: number): Row {
  return access(code, [type, type], [type], width);
}

export const ATOMIC_ROWS = {
  'memory.atomic.notify': access(0x00, ['i32'], ['i32'], 4),
  'memory.atomic.wait32': access(0x01, ['i32', 'i64'], ['i32'], 4),
  'memory.atomic.wait64': access(0x02, ['i64', 'i64'], ['i32'], 8),
  'atomic.fence': fixed(0x03, [], [], 'zeroByte'),

  'i32.atomic.load': load(0x10, 'i32', 4),
  'i64.atomic.load': load(0x11, 'i64', 8),
  'i32.atomic.load8_u': load(0x12, 'i32', 1),
  'i32.atomic.load16_u': load(0x13, 'i32', 2),
  'i64.atomic.load8_u': load(0x14, 'i64', 1),
  'i64.atomic.load16_u': load(0x15, 'i64', 2),
  'i64.atomic.load32_u': load(0x16, 'i64', 4),

  'i32.atomic.store': store(0x17, 'i32', 4),
  'i64.atomic.store': store(0x18, 'i64', 8),
  'i32.atomic.store8': store(0x19, 'i32', 1),
  'i32.atomic.store16': store(0x1a, 'i32', 2),
  'i64.atomic.store8': store(0x1b, 'i64', 1),
  'i64.atomic.store16': store(0x1c, 'i64', 2),
  'i64.atomic.store32': store(0x1d, 'i64', 4),

  'i32.atomic.rmw.add': modify(0x1e, 'i32', 4),
  'i64.atomic.rmw.add': modify(0x1f, 'i64', 8),
  'i32.atomic.rmw8.add_u': modify(0x20, 'i32', 1),
  'i32.atomic.rmw16.add_u': modify(0x21, 'i32', 2),
  'i64.atomic.rmw8.add_u': modify(0x22, 'i64', 1),
  'i64.atomic.rmw16.add_u': modify(0x23, 'i64', 2),
  'i64.atomic.rmw32.add_u': modify(0x24, 'i64', 4),

  'i32.atomic.rmw.sub': modify(0x25, 'i32', 4),
  'i64.atomic.rmw.sub': modify(0x26, 'i64', 8),
  'i32.atomic.rmw8.sub_u': modify(0x27, 'i32', 1),
  'i32.atomic.rmw16.sub_u': modify(0x28, 'i32', 2),
  'i64.atomic.rmw8.sub_u': modify(0x29, 'i64', 1),
  'i64.atomic.rmw16.sub_u': modify(0x2a, 'i64', 2),
  'i64.atomic.rmw32.sub_u': modify(0x2b, 'i64', 4),

  'i32.atomic.rmw.and': modify(0x2c, 'i32', 4),
  'i64.atomic.rmw.and': modify(0x2d, 'i64', 8),
  'i32.atomic.rmw8.and_u': modify(0x2e, 'i32', 1),
  'i32.atomic.rmw16.and_u': modify(0x2f, 'i32', 2),
  'i64.atomic.rmw8.and_u': modify(0x30, 'i64', 1),
  'i64.atomic.rmw16.and_u': modify(0x31, 'i64', 2),
  'i64.atomic.rmw32.and_u': modify(0x32, 'i64', 4),

  'i32.atomic.rmw.or': modify(0x33, 'i32', 4),
  'i64.atomic.rmw.or': modify(0x34, 'i64', 8),
  'i32.atomic.rmw8.or_u': modify(0x35, 'i32', 1),
  'i32.atomic.rmw16.or_u': modify(0x36, 'i32', 2),
  'i64.atomic.rmw8.or_u': modify(0x37, 'i64', 1),
  'i64.atomic.rmw16.or_u': modify(0x38, 'i64', 2),
  'i64.atomic.rmw32.or_u': modify(0x39, 'i64', 4),

  'i32.atomic.rmw.xor': modify(0x3a, 'i32', 4),
  'i64.atomic.rmw.xor': modify(0x3b, 'i64', 8),
  'i32.atomic.rmw8.xor_u': modify(0x3c, 'i32', 1),
  'i32.atomic.rmw16.xor_u': modify(0x3d, 'i32', 2),
  'i64.atomic.rmw8.xor_u': modify(0x3e, 'i64', 1),
  'i64.atomic.rmw16.xor_u': modify(0x3f, 'i64', 2),
  'i64.atomic.rmw32.xor_u': modify(0x40, 'i64', 4),

  'i32.atomic.rmw.xchg': modify(0x41, 'i32', 4),
  'i64.atomic.rmw.xchg': modify(0x42, 'i64', 8),
  'i32.atomic.rmw8.xchg_u': modify(0x43, 'i32', 1),
  'i32.atomic.rmw16.xchg_u': modify(0x44, 'i32', 2),
  'i64.atomic.rmw8.xchg_u': modify(0x45, 'i64', 1),
  'i64.atomic.rmw16.xchg_u': modify(0x46, 'i64', 2),
  'i64.atomic.rmw32.xchg_u': modify(0x47, 'i64', 4),

  'i32.atomic.rmw.cmpxchg': compareExchange(0x48, 'i32', 4),
  'i64.atomic.rmw.cmpxchg': compareExchange(0x49, 'i64', 8),
  'i32.atomic.rmw8.cmpxchg_u': compareExchange(0x4a, 'i32', 1),
  'i32.atomic.rmw16.cmpxchg_u': compareExchange(0x4b, 'i32', 2),
  'i64.atomic.rmw8.cmpxchg_u': compareExchange(0x4c, 'i64', 1),
  'i64.atomic.rmw16.cmpxchg_u': compareExchange(0x4d, 'i64', 2),
  'i64.atomic.rmw32.cmpxchg_u': compareExchange(0x4e, 'i64', 4),
};
