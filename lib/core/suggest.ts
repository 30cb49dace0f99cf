// Finds the option that was meant, for the error about one that does not exist.

/** Our options, and words from what axios-retry, retry-axios and their like call them. */
const OTHER_NAMES = {
  onGiveUp: /Exceeded/,
  beforeRetry: /RetryAttempt/,
  onRetry: /onError/,
  wait: /delay|backoff|jitter/i,
  retryIf: /Condition|shouldRetry/,
  retryIfResult: /validateResponse/,
  allowedMethods: /methods/i,
  statusForcelist: /statusCodes/,
  respectRetryAfter: /checkRetryAfter/,
  // axios-retry's `shouldResetTimeout` sets no time limit.
  attemptTimeout: /^(?!should).*timeout/i,
  retries: /^retry$|retries|attempts/i,
};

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
  // Two typos would turn one short word into most others.
  const typos = name.length > 5 ? 2 : 1;
  return (
    known.find((option) => isWithin(typos, fold(name), fold(option))) ??
    Object.entries(OTHER_NAMES).find(
      ([ours, other]) => known.includes(ours) && other.test(name),
    )?.[0]
  );
}
