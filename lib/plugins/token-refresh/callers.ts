// Tells which calls come from the same user, and so may share a refresh.
import { isInBrowser } from '../../axios/node/index.js';

/** What a template makes of a missing value, as in `Bearer ${token}` or `session_${id}`. */
const BLANK = [
  /^(bearer|basic|token|jwt)?$/i,
  /undefined|\[object /,
  /(^|[^a-z\d])(null|false|NaN)([^a-z\d]|$)/i,
];

/**
 * An id that is equal for calls which may share a refresh, or `undefined` if the call could be
 * anyone's. `key` is absent if the option is. The credential always counts too, since a constant
 * `key` may have been copied into a server with many users.
 */
export function callerOf(credential: string, key?: string): string | undefined {
  const name = (key ?? credential).trim();
  const isBlank = BLANK.some((pattern) => pattern.test(name));
  // A page has one user.
  const isKnown = !isBlank || (key === undefined && isInBrowser());
  return isKnown ? JSON.stringify([key, credential]) : undefined;
}
