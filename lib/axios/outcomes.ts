import type { AxiosResponse } from 'axios';
import { isObject } from '../core/values.js';
import type { AttemptDetails, Outcome, Settled } from '../core/operation.js';
import { retryAfterHeader } from '../http/retry-after.js';
import { TRANSIENT_STATUSES, listsStatus } from '../http/statuses.js';
import { kindOfError, responseOf } from './response/failures.js';
import type { RequestPolicy } from './request-policy.js';
import type { RequestConfig } from './types.js';

/** Reads what dispatch gave, before any response interceptor can change it. */
export function readOutcome(
  { rejected, value }: Settled,
  config: RequestConfig,
  policy: RequestPolicy,
  unparsed?: AxiosResponse,
): Outcome {
  const response = rejected
    ? (responseOf(value) ?? unparsed)
    : (value as AxiosResponse | undefined);
  const status = response?.status;
  const isListedStatus = !!status && listsStatus(policy.statusForcelist, status);
  const kind = rejected ? kindOfError(value, status) : isListedStatus ? 'status' : undefined;

  const details: AttemptDetails = { config, response, kind };
  if (rejected) details.error = value;
  if (response && (kind || policy.retryIf || policy.retryIfResult)) {
    details.retryAfter = serverWait(response, policy);
  }
  const listed =
    kind === 'status' ? isListedStatus : policy.errorKinds.some((entry) => entry === kind);
  return { rejected, value, details, status, listed, hasResult: !kind };
}

function serverWait(response: AxiosResponse, { respectRetryAfter }: RequestPolicy) {
  if (!respectRetryAfter) return undefined;
  const wait = (respectRetryAfter === true ? retryAfterHeader : respectRetryAfter)(response);
  return typeof wait === 'number' && wait > 0 ? wait : undefined;
}

/**
 * Whether the server seems to be in trouble. Plugins are shared between calls, so this does not
 * follow a call that retries a 404 on purpose, or one that chooses not to retry a 503.
 */
export function isTransient({ details: { kind }, status = 0, listed }: Outcome): boolean {
  if (kind === 'status')
    return listsStatus(TRANSIENT_STATUSES, status) || (listed && status >= 500);
  return kind === 'connect' || kind === 'network' || kind === 'timeout';
}

/** Whether an interceptor answered a failure with a new, successful response. */
export function isRescue(value: unknown, failure: Outcome): value is AxiosResponse {
  const failed = failure.details.response as AxiosResponse | undefined;
  return (
    isObject(value) &&
    'data' in value &&
    typeof value.status === 'number' &&
    value.status >= 200 &&
    value.status < 400 &&
    // A copy of the failed response is nothing new, though a body cut short has status 200.
    (value.status !== failure.status || value.headers !== failed?.headers) &&
    value !== failed?.data
  );
}
