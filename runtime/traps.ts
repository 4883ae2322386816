// Compiled code leaves memory bounds checks to DataView. Its RangeError travels up to the host's call, and only there
// becomes a trap; errors that the host threw are marked on their way in so that they are never mistaken for one.

import { RuntimeError } from './errors.ts';
import { shared } from './realm.ts';

/** Who raised an error. One that is not listed came from the JavaScript engine, in guest code. */
export const errorOrigins: WeakMap<object, 'trap' | 'host'> = shared('origins', () => new WeakMap());

function createTrap(message: string): Error {
  const error = new RuntimeError(message);
  errorOrigins.set(error, 'trap');
  return error;
}

export function trap(message: string): never {
  throw createTrap(message);
}

export function trapOutOfBounds(): never {
  trap('out of bounds memory access');
}

/** Call on whatever a host function throws into guest code. */
export function fromHost(error: unknown): unknown {
  if (error instanceof Error && !errorOrigins.has(error)) errorOrigins.set(error, 'host');
  return error;
}

/** Engines word the error differently, some by method and by how far out the offset is, so we provoke each one. */
function provokeBoundsMessages(): string[] {
  const messages: string[] = [];
  const empty = new DataView(new ArrayBuffer(0));
  for (const offset of [0, -1, 2 ** 32]) {
    for (const access of [empty.getInt32, empty.setInt32]) {
      try {
        Reflect.apply(access, empty, [offset, 0]);
      } catch (error) {
        messages.push((error as Error).message);
      }
    }
  }
  return messages;
}

let boundsMessages: string[] | undefined;

/** Call on whatever guest code throws to the host. */
export function toHost(error: unknown): unknown {
  if (!(error instanceof RangeError) || errorOrigins.has(error)) return error;
  boundsMessages ||= provokeBoundsMessages();
  if (!boundsMessages.includes(error.message)) return error;
  const converted = createTrap('out of bounds memory access');
  converted.stack = error.stack?.replace(String(error), String(converted));
  return converted;
}
