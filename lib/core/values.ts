// Questions about values of unknown origin. They go by shape: `instanceof` fails across realms
// and across axios's ESM and CommonJS builds.

export type Fields = Record<string, unknown>;

export const isObject = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null;

export const isRecord = (value: unknown): value is Fields =>
  isObject(value) && !Array.isArray(value);

export const isFunction = (value: unknown): value is (...args: unknown[]) => unknown =>
  typeof value === 'function';

/** A property of anything at all, or `undefined` if it cannot be read. */
export function field(value: unknown, name: PropertyKey): unknown {
  try {
    return (value as Record<PropertyKey, unknown> | null | undefined)?.[name];
  } catch {
    // After a fetch timeout, every field of the cause that Safari gives throws.
    return undefined;
  }
}

export const hasOwn = (value: object, name: PropertyKey): boolean =>
  Object.prototype.hasOwnProperty.call(value, name);

/** Like `field`, but blind to what a polluted `Object.prototype` holds. */
export const ownField = (value: unknown, name: PropertyKey): unknown =>
  isObject(value) && hasOwn(value, name) ? field(value, name) : undefined;

export const hasMethod = (value: unknown, name: PropertyKey): boolean =>
  isFunction(field(value, name));

/** The most basic class of `value` that has the method, whatever subclass `value` was made from. */
export function baseClassWith(value: object, method: string): unknown {
  let level = value;
  while (hasMethod(Object.getPrototypeOf(level), method)) {
    level = Object.getPrototypeOf(level) as object;
  }
  return level.constructor;
}

/** Whether a response, an error or the end of an attempt says 429. */
export const isTooManyRequests = (value: unknown): boolean =>
  field(value, 'status') === 429 || field(field(value, 'response'), 'status') === 429;

export const isThenable = <T>(value: T | PromiseLike<T>): value is PromiseLike<T> =>
  typeof (value as Partial<PromiseLike<T>> | undefined)?.then === 'function';

export const ignore = (): void => undefined;

export function rethrow(error: unknown): never {
  throw error;
}
