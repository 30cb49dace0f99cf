import { listsMethod } from '../http/methods.js';
import type { Attempt } from './attempt.js';
import { takesKey } from './request/idempotency.js';
import { neverLeft } from './response/failures.js';

/** Whether sending the request again cannot make the server act on it twice. */
export function isSafeToRepeat({ call, config, method, wasSent, error }: Attempt): boolean {
  const { policy } = call;
  return (
    listsMethod(policy.allowedMethods, method) ||
    takesKey(method, policy) ||
    (!!policy.retryUnsent && (!wasSent || neverLeft(error, config)))
  );
}
