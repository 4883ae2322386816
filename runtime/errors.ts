import { shared } from './realm.ts';

export interface ErrorClass {
  new (message?: string, options?: ErrorOptions): Error;
  (message?: string, options?: ErrorOptions): Error;
  prototype: Error;
}

/** A class built like the host's own `TypeError`, and the same in every module. */
export function errorClass(name: string): ErrorClass {
  return shared(name, () => {
    function NamedError(this: unknown, ...args: unknown[]): Error {
      const error = Reflect.construct(Error, args, NamedError);
      return this instanceof NamedError ? Object.setPrototypeOf(error, Object.getPrototypeOf(this)) : error;
    }
    const hidden = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
    const members = { constructor: hidden(NamedError), name: hidden(name), message: hidden('') };
    Object.defineProperties(NamedError, {
      name: { value: name },
      length: { value: 1 },
      prototype: { value: Object.create(Error.prototype, members), writable: false },
    });
    return Object.setPrototypeOf(NamedError, Error);
  });
}

export const RuntimeError: ErrorClass = errorClass('RuntimeError');

export const LinkError: ErrorClass = errorClass('LinkError');
