// The wait that a server has asked for, read from the error of any HTTP client or SDK.
import { observe } from '../core/observe.js';
import { field, hasMethod, isObject, type Fields } from '../core/values.js';

/** What a `respectRetryAfter` function gets under `retryCall`. */
export interface ErrorResponse {
  status?: number;
  /** A plain object, whatever class the error kept them in. */
  headers: Fields;
}

/** Reads `error.response.headers`, or else `error.headers`. If `read` throws, no wait is named. */
export function waitAskedByError(
  error: unknown,
  read: (response: ErrorResponse) => number | undefined,
): number | undefined {
  const response = [field(error, 'response'), error].find((one) => isObject(field(one, 'headers')));
  if (!isObject(response)) return undefined;
  let wait: unknown;
  observe('respectRetryAfter', () => {
    const { status = field(error, 'status'), headers } = response;
    const entries = hasMethod(headers, Symbol.iterator)
      ? (headers as Iterable<[string, unknown]>)
      : Object.entries(headers as object);
    wait = read({ ...response, status: status as number, headers: Object.fromEntries(entries) });
  });
  return typeof wait === 'number' && wait > 0 ? wait : undefined;
}
