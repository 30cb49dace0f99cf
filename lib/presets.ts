import type { RetryPlugin, RetryPolicy } from './axios/types.js';
import { exponential } from './core/waits.js';
import { definePolicy, type Preset } from './define-policy.js';
import { rateLimitHeaders } from './http/rate-limit-headers.js';
import { circuitBreaker } from './plugins/breaker/circuit-breaker.js';
import { retryBudget } from './plugins/retry-budget.js';
import { sharedCooldown } from './plugins/limits/shared-cooldown.js';
import { waitForOnline } from './plugins/wait-for-online.js';

/** A veto and not a `stopIf`, which a user's own `stopIf` would replace. */
const noLateRetry: RetryPlugin = {
  veto: ({ elapsed, delay }) => (elapsed + delay > 10_000 ? 'stopped' : undefined),
};

/**
 * For a browser app: 2 retries, `interceptors: 'once'` and `waitForOnline()`. It begins no wait that
 * would end more than 10 s into the call, but it never cuts an upload or a slow answer.
 */
export function browserPolicy(overrides?: RetryPolicy): Preset {
  const plugins = [noLateRetry, waitForOnline()];
  return definePolicy({ retries: 2, interceptors: 'once', plugins }, overrides);
}

/** For calls that must end within 10 s: 2 retries, that deadline, and `interceptors: 'once'`. */
export function interactivePolicy(overrides?: RetryPolicy): Preset {
  return definePolicy({ retries: 2, deadline: 10_000, interceptors: 'once' }, overrides);
}

/** For calls between services: 3 retries, a 30 s deadline, `retryUnsent`, a budget and a breaker. */
export function servicePolicy(overrides?: RetryPolicy): Preset {
  const plugins = [retryBudget(), circuitBreaker()];
  return definePolicy({ retries: 3, deadline: 30_000, retryUnsent: true, plugins }, overrides);
}

/**
 * For jobs that can wait: 8 retries from 1 s up to 60 s, a `maxRetryAfter` of an hour,
 * `rateLimitHeaders` and `sharedCooldown`.
 */
export function batchPolicy(overrides?: RetryPolicy): Preset {
  return definePolicy(
    {
      retries: 8,
      wait: exponential({ initial: 1000, max: 60_000 }),
      maxRetryAfter: 3_600_000,
      respectRetryAfter: rateLimitHeaders,
      plugins: [sharedCooldown()],
    },
    overrides,
  );
}
