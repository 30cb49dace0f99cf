import type { Refusal } from '../../core/plugin.js';

/** Adds the ms until it is worth trying again, if that is known. */
const withRetryAfter = (refusal: Refusal, ms = 0): Refusal =>
  ms > 0 && ms < Infinity ? { ...refusal, retryAfter: Math.ceil(ms) } : refusal;

// No message names the key, since one made by the user's function may be a secret.
export const rateLimited = (why: string, retryAfter?: number): Refusal =>
  withRetryAfter(
    { reason: 'rate-limited', code: 'ERR_RATE_LIMITED', message: `Request not sent: ${why}` },
    retryAfter,
  );

export const queueFull = (maxQueue: number, retryAfter?: number): Refusal =>
  rateLimited(`${maxQueue} are queued already (maxQueue)`, retryAfter);

export const waitTooLong = (maxWait: number, retryAfter?: number): Refusal =>
  rateLimited(`the rate limit would hold it for over ${maxWait} ms (maxWait)`, retryAfter);

export const pauseTooLong = (retryAfter?: number): Refusal =>
  rateLimited('the server has asked for a pause longer than maxRetryAfter', retryAfter);

export const circuitOpen = (origin: string, retryAfter?: number): Refusal =>
  withRetryAfter(
    {
      reason: 'circuit-open',
      code: 'ERR_CIRCUIT_OPEN',
      message: `Request not sent: the circuit breaker is open${origin && ` for ${origin}`}`,
    },
    retryAfter,
  );
