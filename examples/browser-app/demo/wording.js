// Says in plain words how a call ended.
const REASONS = new Map([
  ['retries-exhausted', 'No retries left'],
  ['not-retryable', 'A retry would not help'],
  ['method-not-allowed', 'Not safe to send twice'],
  ['retry-after-too-long', 'Asked to wait too long'],
  ['deadline', 'Out of time'],
  ['body-not-replayable', 'Its body cannot be sent twice'],
  ['canceled', 'Canceled'],
  ['budget-exhausted', 'Too many retries lately'],
  ['circuit-open', 'The server keeps failing'],
  ['rate-limited', 'Too many calls at once'],
  ['stopped', 'Retries were stopped'],
]);

/** What the error tells that its reason does not. */
function specialCase({ code, config, response }, reason) {
  // This comes first: it has no response either, but the server did refuse the call.
  if (code === 'ERR_TOKEN_REFRESH') {
    return { words: 'Token server is down', detail: 'You are still signed in. Try again later.' };
  }
  if (response?.status === 401 && reason === 'stopped') return { words: 'Session ended' };
  if (response || config?.method !== 'post') return undefined;
  if (config.retryState?.unsent) {
    return { words: 'Never sent', detail: 'It is safe to try again.' };
  }
  return {
    words: 'Fate unknown',
    detail: 'No answer came, but the server may have acted. Check before you try again.',
    isUnknown: true,
  };
}

/** A few `words` for a failed call, the library's `reason` if it gave one, and a `detail`. */
export function describeFailure(error, reason = error.config?.retryState?.reason) {
  const words = REASONS.get(reason) ?? 'Failed';
  return { words, reason, detail: `${error.message}.`, ...specialCase(error, reason) };
}

/** One line for the settled calls of one press. */
export function summarize(results) {
  const failures = results
    .filter(({ status }) => status === 'rejected')
    .map(({ reason: error }) => describeFailure(error));
  const sentences = failures.map(
    ({ words, reason, detail }) => `${words}${reason ? ` (${reason})` : ''}. ${detail}`,
  );
  // A count would claim that a call of unknown fate had failed.
  if (!failures.some(({ isUnknown }) => isUnknown)) {
    sentences.unshift(`${results.length - failures.length} of ${results.length} succeeded.`);
  }
  return [...new Set(sentences)].join(' ');
}
