import type { AttemptEnd } from '../../core/plugin.js';

/** A server's request that everyone stay away. */
export interface Pause {
  /** How long it lasts: what was asked for, or the `maxRetryAfter` of the call that heard it. */
  ms: number;
  /** What was asked for. A call whose `maxRetryAfter` is less is refused rather than held. */
  asked: number;
}

/** The pause that an attempt's end asks for. On a 202, Retry-After is about one job, not the server. */
export function pauseAskedBy(
  end: AttemptEnd | undefined,
  maxRetryAfter: number,
): Pause | undefined {
  if (!end?.retryAfter || (end.status ?? 0) < 400) return undefined;
  return { ms: Math.min(end.retryAfter, maxRetryAfter), asked: end.retryAfter };
}
