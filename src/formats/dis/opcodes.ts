// The 175 instructions in the order of their numbers, and what each does with its operands.

/**
 * A small letter is read and a capital is written:
 * - `b` byte, `h` short, `w` word, `l` big, `f` real, `p` counted pointer, `s` structure of the size that the middle gives
 * - `U` a pointer that is read and then replaced
 * - `a` only its address is taken; `v` a value of a channel's size; `o` a word that may be absent
 * - immediates: `t` type, `n` size or index, `j` pc
 */
export type Use =
  | '-'
  | 'b'
  | 'B'
  | 'h'
  | 'H'
  | 'w'
  | 'W'
  | 'l'
  | 'L'
  | 'f'
  | 'F'
  | 'p'
  | 'P'
  | 's'
  | 'S'
  | 'U'
  | 'a'
  | 'v'
  | 'o'
  | 't'
  | 'n'
  | 'j';

/** The uses of the source, middle and destination. */
// biome-ignore format: six on each line
const USES = {
  nop: '---', alt: 'a-W', nbalt: 'a-W', goto: 'w-a', call: 'w-j', frame: 't-W',
  spawn: 'w-j', runt: '---', load: 'pnP', mcall: 'wwp', mspawn: 'wwp', mframe: 'pwW',
  ret: '---', jmp: '--w', case: 'w-a', exit: '---', new: 't-P', newa: 'wtP',
  newcb: '-oP', newcw: '-oP', newcf: '-oP', newcp: '-oP', newcm: 'noP', newcmp: 'toP',
  send: 'v-p', recv: 'p-a', consb: 'b-U', consw: 'w-U', consp: 'p-U', consf: 'f-U',
  consm: 'snU', consmp: 'stU', headb: 'p-B', headw: 'p-W', headp: 'p-P', headf: 'p-F',
  headm: 'pnS', headmp: 'ptS', tail: 'p-P', lea: 'a-W', indx: 'pWw', movp: 'p-P',
  movm: 'snS', movmp: 'stS', movb: 'b-B', movw: 'w-W', movf: 'f-F', cvtbw: 'b-W',
  cvtwb: 'w-B', cvtfw: 'f-W', cvtwf: 'w-F', cvtca: 'p-P', cvtac: 'p-P', cvtwc: 'w-P',
  cvtcw: 'p-W', cvtfc: 'f-P', cvtcf: 'p-F', addb: 'bbB', addw: 'wwW', addf: 'ffF',
  subb: 'bbB', subw: 'wwW', subf: 'ffF', mulb: 'bbB', mulw: 'wwW', mulf: 'ffF',
  divb: 'bbB', divw: 'wwW', divf: 'ffF', modw: 'wwW', modb: 'bbB', andb: 'bbB',
  andw: 'wwW', orb: 'bbB', orw: 'wwW', xorb: 'bbB', xorw: 'wwW', shlb: 'wbB',
  shlw: 'wwW', shrb: 'wbB', shrw: 'wwW', insc: 'wwU', indc: 'pwW', addc: 'ppP',
  lenc: 'p-W', lena: 'p-W', lenl: 'p-W', beqb: 'bbj', bneb: 'bbj', bltb: 'bbj',
  bleb: 'bbj', bgtb: 'bbj', bgeb: 'bbj', beqw: 'wwj', bnew: 'wwj', bltw: 'wwj',
  blew: 'wwj', bgtw: 'wwj', bgew: 'wwj', beqf: 'ffj', bnef: 'ffj', bltf: 'ffj',
  blef: 'ffj', bgtf: 'ffj', bgef: 'ffj', beqc: 'ppj', bnec: 'ppj', bltc: 'ppj',
  blec: 'ppj', bgtc: 'ppj', bgec: 'ppj', slicea: 'wwU', slicela: 'pwp', slicec: 'wwU',
  indw: 'pWw', indf: 'pWw', indb: 'pWw', negf: 'f-F', movl: 'l-L', addl: 'llL',
  subl: 'llL', divl: 'llL', modl: 'llL', mull: 'llL', andl: 'llL', orl: 'llL',
  xorl: 'llL', shll: 'wlL', shrl: 'wlL', bnel: 'llj', bltl: 'llj', blel: 'llj',
  bgtl: 'llj', bgel: 'llj', beql: 'llj', cvtlf: 'l-F', cvtfl: 'f-L', cvtlw: 'l-W',
  cvtwl: 'w-L', cvtlc: 'l-P', cvtcl: 'p-L', headl: 'p-L', consl: 'l-U', newcl: '-oP',
  casec: 'p-a', indl: 'pWw', movpc: 'j-W', tcmp: 'p-p', mnewz: 'pwP', cvtrf: 'w-F',
  cvtfr: 'f-W', cvtws: 'w-H', cvtsw: 'h-W', lsrw: 'wwW', lsrl: 'wlL', eclr: '---',
  newz: 't-P', newaz: 'wtP', raise: 'p--', casel: 'l-a', mulx: 'wwW', divx: 'wwW',
  cvtxx: 'wwW', mulx0: 'wwW', divx0: 'wwW', cvtxx0: 'wwW', mulx1: 'wwW', divx1: 'wwW',
  cvtxx1: 'wwW', cvtfx: 'ffW', cvtxf: 'wfF', expw: 'wwW', expl: 'wlL', expf: 'wfF',
  self: '--P',
};

export type Mnemonic = keyof typeof USES;

export const MNEMONICS = Object.keys(USES) as Mnemonic[];

export type Uses = readonly [source: Use, middle: Use, destination: Use];

export const usesOf = (op: Mnemonic): Uses => USES[op] as unknown as Uses;

export const isWritten = (use: Use): boolean => use >= 'A' && use <= 'Z';

/** Fixed-point instructions take further operands from these places in the frame. */
export const FIXED_FACTOR_SLOT = 20;
export const FIXED_SHIFT_SLOT = 28;
