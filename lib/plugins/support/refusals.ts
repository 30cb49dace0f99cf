import type { Refusal } from '../../core/plugin.js';

export const RATE_LIMITED = 'ERR_RATE_LIMITED';
export const CIRCUIT_OPEN = 'ERR_CIRCUIT_OPEN';

// No message names the key, since one made by the user's function may be a secret.
export const rateLimited = (why: string): Refusal => ({
  reason: 'rate-limited',
  code: RATE_LIMITED,
  message: `Request not sent: ${why}`,
});

export const queueFull = (maxQueue: number): Refusal =>
  rateLimited(`${maxQueue} are queued already (maxQueue)`);

export const waitTooLong = (maxWait: number): Refusal =>
  rateLimited(`the rate limit would hold it for over ${maxWait} ms (maxWait)`);

export const pauseTooLong = (): Refusal =>
  rateLimited('the server has asked for a pause longer than maxRetryAfter');
