import type { AttemptEnd } from '../../core/plugin.js';

/** A server's request that everyone stay away for `ms`. */
export interface Pause {
  ms: number;
  /** The server asked for more than `maxRetryAfter`, so calls are refused rather than held. */
  refuses: boolean;
}

/** The pause that an attempt's end asks for. On a 202, Retry-After is about one job, not the server. */
export function pauseAskedBy(
  end: AttemptEnd | undefined,
  maxRetryAfter: number,
): Pause | undefined {
  if (!end?.retryAfter || (end.status ?? 0) < 400) return undefined;
  return { ms: Math.min(end.retryAfter, maxRetryAfter), refuses: end.retryAfter > maxRetryAfter };
}
