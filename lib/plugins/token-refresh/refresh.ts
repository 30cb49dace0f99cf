// One run of the app's `refresh`: how long calls wait for it, and what its failure means.
import { kindOfError, responseOf } from '../../axios/response/failures.js';
import { GRACE } from '../../core/call-controller.js';
import { isCancellation, isTimeoutReason } from '../../core/cancellation.js';
import { PREFIX } from '../../core/check.js';
import { LONGEST_TIMEOUT } from '../../core/clock.js';
import { race } from '../../core/race.js';
import { field } from '../../core/values.js';
import { TRANSIENT_STATUSES, listsStatus } from '../../http/statuses.js';

/** The code of a call's error when the token server is in trouble. */
export const OUTAGE_CODE = 'ERR_TOKEN_REFRESH';

/** A late refresh may yet spend a rotating token, so no other starts for this many times `timeout`. */
const TIMEOUTS_UNTIL_LOST = 6;

/** Only `refused` says that the session has ended. `value` is the header's new value. */
export type RefreshResult =
  | { kind: 'renewed'; value?: string }
  | { kind: 'refused' | 'outage' | 'canceled'; cause?: unknown };

/** A refresh that is under way. Neither promise rejects. */
export interface Refresh {
  /** Its result, or an outage once `timeout` has passed. */
  result: Promise<RefreshResult>;
  /** The same for the call that started it, which waits a moment longer. */
  resultForStarter: Promise<RefreshResult>;
}

/** `onEnd` is called once: with the result, even a late one, or with none if the refresh is lost. */
export type StartRefresh = (onEnd: (result?: RefreshResult) => void) => Refresh;

export function startRefresh(
  run: () => Promise<string | undefined>,
  timeout: number,
  onEnd: Parameters<StartRefresh>[0],
): Refresh {
  let timeoutError: Error | undefined;
  let lostTimer: ReturnType<typeof setTimeout> | undefined;
  let hasEnded = false;
  const end = (result?: RefreshResult) => {
    clearTimeout(lostTimer);
    if (!hasEnded) onEnd(result);
    hasEnded = true;
  };

  const settled = run()
    .then(
      (value): RefreshResult => ({ kind: 'renewed', value }),
      (error: unknown) => failureOf(error, timeoutError),
    )
    .then((result) => (end(result), result));

  const result = race<RefreshResult>(settled, timeout, () => {
    const message = `${PREFIX} tokenRefresh.timeout of ${timeout}ms exceeded`;
    timeoutError = Object.assign(new Error(message), { code: 'ETIMEDOUT' });
    const timeLeft = Math.min((TIMEOUTS_UNTIL_LOST - 1) * timeout, LONGEST_TIMEOUT);
    lostTimer = setTimeout(() => end(), timeLeft);
    (lostTimer as { unref?(): void }).unref?.();
    return { kind: 'outage', cause: timeoutError };
  });
  // If the refresh was waiting for its own refused request, the timeout has just freed it.
  const resultForStarter = result.then((first) =>
    timeoutError ? race(settled, GRACE, () => first) : first,
  );
  return { result, resultForStarter };
}

function failureOf(error: unknown, timeoutError?: Error): RefreshResult {
  const hasWaitedForItself = timeoutError && field(error, 'code') === OUTAGE_CODE;
  if (hasWaitedForItself) return { kind: 'refused', cause: timeoutError };
  if (isCancellation(error)) return { kind: 'canceled', cause: error };
  return { kind: isOutage(error) ? 'outage' : 'refused', cause: error };
}

function isOutage(error: unknown): boolean {
  const status = responseOf(error)?.status ?? (Number(field(error, 'status')) || undefined);
  // A hand-made token server often answers a dead token with 500.
  if (status && status >= 300) return status !== 500 && listsStatus(TRANSIENT_STATUSES, status);
  const isUnanswered = !status && !!field(error, 'isAxiosError');
  const isTransportError = ['connect', 'network', 'timeout'].includes(kindOfError(error, status));
  return isUnanswered || isTransportError || isTimeoutReason(error);
}
