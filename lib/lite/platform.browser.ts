// What lite knows about browsers. By the package's `browser` field, a bundle for the browser gets
// this file in place of `platform.ts`.
import type { FailureKind } from '../core/types.js';

// A browser joins repeated headers itself.
export { readRetryAfter as retryAfterHeader } from '../http/retry-after.js';

/**
 * The commonest rows of `http/known-errors.ts`. Each is tried on an error's code, a space and its
 * message, so a pattern that starts with a space matches only an error without a code.
 */
export const KNOWN_ERRORS: [FailureKind, RegExp][] = [
  ['canceled', /^ERR_CANCELED/],
  // axios's XHR adapter, and fetch in Chrome, Firefox and Safari.
  ['network', /^(ERR_NETWORK| network ?error| failed to fetch| load failed)/i],
  // XHR reports the browser's own abort (stop button, navigation) with the code of a timeout.
  ['timeout', /^(ECONNABORTED(?! Request aborted)|ETIMEDOUT)/],
];
