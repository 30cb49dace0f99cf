// What lite knows about Node, on top of what it knows about browsers.
import type { FailureKind } from '../core/types.js';
import { KNOWN_ERRORS as BROWSER_ERRORS } from './platform.browser.js';

export { retryAfterHeader } from '../http/retry-after.js';

export const KNOWN_ERRORS: [FailureKind, RegExp][] = [
  ['connect', /^E(CONNREFUSED|NOTFOUND|AI_AGAIN|(HOST|NET)UNREACH) /],
  // `tunnel` and `tunnel-agent` code every refusal as a reset, a refused login included.
  ['network', /^(ECONNRESET(?! tunneling)|EPIPE|UND_ERR_SOCKET) /],
  // A body that was cut short. Older axios codes it as a timeout, or as a size over -1.
  [
    'network',
    /^\w* (stream has been aborted|response stream aborted|maxContentLength size of -1 )/,
  ],
  ...BROWSER_ERRORS,
];
