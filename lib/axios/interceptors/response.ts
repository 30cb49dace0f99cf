import type { AxiosResponse } from 'axios';
import { isCancel } from '../../core/cancellation.js';
import { abortedOutcome, type Outcome } from '../../core/operation.js';
import { fulfilledWith, type Settled } from '../../core/settled.js';
import { isObject } from '../../core/values.js';
import type { Attempt } from '../attempt.js';
import { watchForResends } from '../other-libraries.js';
import { discard } from '../response/discard.js';
import { abortError } from '../response/errors.js';
import { runInterceptor, runInterceptors, type Interceptor, type TimeLimit } from './run.js';

/**
 * Runs the response interceptors that see every attempt. They decide what the caller would get, but the
 * retry is decided on the attempt as it came, unless one of them answers a failure with a success.
 */
export async function runResponseInterceptors(
  interceptors: Interceptor[],
  attempt: Attempt,
  outcome: Outcome,
): Promise<Outcome> {
  const { config } = attempt;
  // An interceptor may edit the response in place.
  if (attempt.response) outcome.details.response = attempt.response = { ...attempt.response };
  const timeLimit = withinDeadline(attempt, (cut) => (outcome = cut));
  const inspect = attempt.call.delivery.watchInterceptors();
  const stopWatching = watchForResends(outcome);

  let result: Settled = outcome;
  for (const interceptor of interceptors) {
    result = await runInterceptor(interceptor, result, timeLimit);
    inspect(result);
    const response = result.value;
    if (!result.rejected && outcome.details.kind && isNewSuccess(response, outcome)) {
      attempt.response = response;
      const details = { config, response };
      outcome = { ...fulfilledWith(response), details, isRetryable: false, hasResult: true };
    }
  }

  stopWatching?.();

  const { rejected, value } = result;
  if (rejected && !outcome.details.kind) {
    Object.assign(outcome.details, { kind: isCancel(value) ? 'canceled' : 'other', error: value });
  }
  return { ...outcome, rejected, value };
}

/** Runs interceptors on a result that nothing will retry. `attempt` is the call's last. */
export function runFinalInterceptors(
  interceptors: Interceptor[],
  attempt: Attempt,
  result: Settled,
): Promise<Settled> {
  const { call } = attempt;
  const noteReason = () => (call.state.reason = call.controller.aborted?.reason);
  const inspect = call.delivery.watchInterceptors();
  return runInterceptors(interceptors, result, withinDeadline(attempt, noteReason), inspect);
}

/**
 * Waits for an async interceptor. One that the deadline cuts rejects with the deadline's error. It
 * may be in the middle of a resend, and one that turns a failure into a value may have made one.
 */
function withinDeadline(attempt: Attempt, onCut: (cut: Outcome) => void): TimeLimit {
  const { controller, delivery } = attempt.call;
  return (pending, input) => {
    if (input.rejected) void pending.then(({ rejected }) => rejected || delivery.doubt());
    return controller.withinDeadline<Settled>(pending, (abort) => {
      const { config } = attempt;
      const cut = abortedOutcome(abort, abortError(abort, controller, config), config);
      delivery.doubt();
      discard(attempt);
      onCut(cut);
      return cut;
    });
  };
}

/** Whether an interceptor has answered a failure with a new, successful response. */
function isNewSuccess(value: unknown, failure: Outcome): value is AxiosResponse {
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
