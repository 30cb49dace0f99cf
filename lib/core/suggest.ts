// Finds the option that was meant, for the error about one that does not exist.

/** Our options, and what axios-retry, retry-axios and their like call them. */
const OTHER_NAMES = Object.entries({
  retries: 'retry maxRetries maxAttempts attempts',
  wait: 'retryDelay maxRetryDelay delay backoff backoffType jitter',
  retryIf: 'retryCondition shouldRetry',
  retryIfResult: 'validateResponse',
  allowedMethods: 'httpMethodsToRetry methods',
  statusForcelist: 'statusCodesToRetry statusCodes',
  errorKinds: 'noResponseRetries',
  respectRetryAfter: 'checkRetryAfter',
  attemptTimeout: 'shouldResetTimeout timeout',
  beforeRetry: 'onRetryAttempt',
  onRetry: 'onError',
  onGiveUp: 'onMaxRetryTimesExceeded',
});

const MOST_TYPOS = 2;

/** Makes `maxRetryAfter`, `max_retry_after` and `MAX-RETRY-AFTER` the same. */
export const fold = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');

/** Whether `edits` letters added, dropped or changed can make one word of the other. */
function isWithin(edits: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return isWithin(edits, a.slice(1), b.slice(1));
  return (
    edits > 0 &&
    (isWithin(edits - 1, a.slice(1), b) ||
      isWithin(edits - 1, a, b.slice(1)) ||
      isWithin(edits - 1, a.slice(1), b.slice(1)))
  );
}

/** The one of `known` that `name` probably stands for. */
export function suggest(name: string, known: readonly string[]): string | undefined {
  const typed = fold(name);
  const [ours = ''] =
    OTHER_NAMES.find(([, names]) => names.split(' ').map(fold).includes(typed)) ?? [];
  if (known.includes(ours)) return ours;
  // Two typos would turn one short word into most others.
  for (let typos = 0; typos <= Math.min(MOST_TYPOS, (typed.length - 1) / 2); typos++) {
    const close = known.find((option) => isWithin(typos, typed, fold(option)));
    if (close) return close;
  }
  return undefined;
}
