import type { HttpOptions } from '../core/policy.js';

/** Methods that change nothing on the server. */
export const READ_METHODS = ['GET', 'HEAD', 'OPTIONS', 'QUERY'];

/** Methods whose repetition has the effect of a single request (RFC 9110, section 9.2.2). */
// Written out, so that lite's bundle can drop `READ_METHODS`.
export const IDEMPOTENT_METHODS = ['GET', 'HEAD', 'OPTIONS', 'QUERY', 'PUT', 'DELETE', 'TRACE'];

/** Methods that an idempotency key makes safe to repeat. */
export const KEYED_METHODS = ['POST', 'PATCH'];

export const listsMethod = (
  list: NonNullable<HttpOptions['allowedMethods']>,
  method = 'GET',
): boolean => list === 'all' || list.some((entry) => entry.toUpperCase() === method.toUpperCase());
