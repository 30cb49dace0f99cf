import { listsMethod } from '../http/methods.js';
import type { Attempt } from './attempt.js';
import { takesKey } from './request/idempotency.js';
import { redirectedTo } from './response/redirects.js';

/** Whether sending the request again cannot make the server act on it twice. */
export function isSafeToRepeat(attempt: Attempt, isRepaired: boolean): boolean {
  const { call, config, method, wasSent, neverLeft, response } = attempt;
  const { policy } = call;
  const wasRefused = !!response && (isRepaired || !!policy.retryRefused?.includes(response.status));
  return (
    listsMethod(policy.allowedMethods, method) ||
    takesKey(method, policy) ||
    (!!policy.retryUnsent && (!wasSent || !!neverLeft)) ||
    // The server that redirected may have acted first.
    (wasRefused && redirectedTo(response, config) === undefined)
  );
}
