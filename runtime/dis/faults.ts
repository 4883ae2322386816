// The exceptions that the machine itself raises.

export const DIS_FAULT = {
  nil: 'dereference of nil',
  bounds: 'array bounds error',
  negativeSize: 'negative array size',
  tooLarge: 'out of memory: heap',
  zeroDivide: 'zero divide',
  notLoaded: 'module not loaded',
  typeCheck: 'type check',
  altOnOneChannel: 'alt send/recv on same chan',
  spawnBuiltin: 'spawn a builtin module',
  noSuchFunction: 'invalid mframe',
  badJump: 'illegal dis instruction',
} as const;

export type FaultName = keyof typeof DIS_FAULT;

/** Raises an exception in the running thread, and returns. The caller must then do nothing more. */
export type Raise = (text: string) => void;
