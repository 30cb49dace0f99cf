import type { AxiosResponse } from 'axios';
import { isCancel } from '../../core/cancellation.js';
import {
  abortedOutcome,
  localFailure,
  type AttemptDetails,
  type Outcome,
} from '../../core/operation.js';
import type { AttemptEnd } from '../../core/plugin.js';
import { canRepair } from '../../core/repair.js';
import type { Settled } from '../../core/settled.js';
import type { FailureKind } from '../../core/types.js';
import { field, isObject } from '../../core/values.js';
import { TRANSIENT_STATUSES, listsStatus } from '../../http/statuses.js';
import type { Attempt } from '../attempt.js';
import { retryAfterHeader } from '../node/index.js';
import { copyHeaders } from '../request/headers.js';
import { takesKey } from '../request/idempotency.js';
import { hasOwnSignalTimedOut } from '../request/signals.js';
import { abortError, withConfig } from './errors.js';
import { kindOfError, responseOf } from './failures.js';
import { responseBefore } from './incomplete.js';

/** Says how an attempt went, from its response or error before any interceptor has seen it. */
export function classify(attempt: Attempt, raw: Settled): Outcome {
  const { call, config } = attempt;
  const { aborted } = call.controller;
  if (aborted) return abortedOutcome(aborted, abortError(aborted, call.controller, config), config);
  if (raw.rejected && isCancel(raw.value)) return classifyCancellation(attempt, raw.value);

  const carried = field(raw.value, 'config');
  if (attempt.wasSent) {
    // An adapter may answer with the response to some other request.
    if (isObject(carried)) Reflect.set(carried, 'retryState', call.state);
  } else if (field(carried, 'retryState') !== call.state) {
    // A request interceptor may rethrow the error of some other call, such as a token request.
    return localFailure(raw.value, config);
  }
  try {
    return classifyAnswer(attempt, raw);
  } catch (error) {
    // The user's `respectRetryAfter` threw.
    return localFailure(error, config);
  }
}

function classifyCancellation(attempt: Attempt, error: unknown): Outcome {
  const { call, config } = attempt;
  const hasOwnConfig = field(error, 'config') && error !== config.cancelToken?.reason;
  const own = hasOwnConfig ? error : withConfig(error, config);
  if (!hasOwnSignalTimedOut(attempt)) return localFailure(own, config, 'canceled');
  const isRetryable = call.policy.errorKinds.includes('timeout');
  return { ...localFailure(own, config, 'timeout'), isRetryable };
}

function classifyAnswer(attempt: Attempt, { rejected, value }: Settled): Outcome {
  const { config } = attempt;
  const { policy } = attempt.call;
  if (rejected) attempt.response ??= responseOf(value) ?? listedResponseBefore(value, attempt);
  const { response } = attempt;
  const status = response?.status;
  const isListedStatus = isListed(status, attempt);
  const isFailure = isListedStatus || (status === 401 && policy.plugins.some(canRepair));
  const kind = rejected ? kindOfError(attempt.error, status) : isFailure ? 'status' : undefined;

  const details: AttemptDetails = { config, response, kind };
  if (rejected) details.error = value;
  if (response && (kind || policy.retryIf || policy.retryIfResult)) {
    details.retryAfter = waitAskedBy(response, attempt);
  }
  const isRetryable =
    kind === 'status' ? isListedStatus : policy.errorKinds.some((entry) => entry === kind);
  return { rejected, value, details, status, isRetryable, hasResult: !kind };
}

/** Whether the status is one to retry. */
function isListed(status: number | undefined, { call, method }: Attempt): boolean {
  const { policy, state } = call;
  // A server answers 409 while it is still working on an earlier attempt with the same key. An
  // attempt that never connected cannot be the cause.
  const mayBeInProgress = state.history.some(({ kind }) => kind !== 'connect');
  if (status === 409 && mayBeInProgress && takesKey(method, policy)) return true;
  return !!status && listsStatus(policy.statusForcelist, status);
}

/** A listed status counts even if its body could not be read. */
function listedResponseBefore(error: unknown, attempt: Attempt): AxiosResponse | undefined {
  const response = responseBefore(error, attempt.config);
  return isListed(response?.status, attempt) ? response : undefined;
}

function waitAskedBy(response: AxiosResponse, { call, rawHeaders }: Attempt): number | undefined {
  const { respectRetryAfter } = call.policy;
  if (!respectRetryAfter) return undefined;
  const read = respectRetryAfter === true ? retryAfterHeader : respectRetryAfter;
  // A transform may have renamed the headers, so the reader also gets them as they came.
  const headers =
    isObject(response.headers) && Object.assign(copyHeaders(response.headers), rawHeaders);
  const wait = read(headers ? { ...response, headers } : response);
  return typeof wait === 'number' && wait > 0 ? wait : undefined;
}

/** What the plugins are told of an attempt. */
export function endOf({ details: { kind, retryAfter }, status, isRetryable }: Outcome): AttemptEnd {
  return { kind, status, retryAfter, transient: isTransient(kind, status, isRetryable) };
}

/**
 * Whether the server seems to be in trouble. Plugins are shared between calls, so this does not
 * follow a call that retries a 404 on purpose, or one that chooses not to retry a 503.
 */
function isTransient(kind: FailureKind | undefined, status = 0, isRetried = false): boolean {
  if (kind !== 'status') return kind === 'connect' || kind === 'network' || kind === 'timeout';
  return listsStatus(TRANSIENT_STATUSES, status) || (isRetried && status >= 500);
}
