import type { RetryPlugin, RetryPolicy } from './axios/types.js';
import { internalsOf } from './core/call-internals.js';
import type { PluginReason } from './core/types.js';
import { exponential } from './core/waits.js';
import { definePolicy, type Preset } from './define-policy.js';
import { rateLimitHeaders } from './http/rate-limit-headers.js';
import { circuitBreaker } from './plugins/breaker/circuit-breaker.js';
import { retryBudget } from './plugins/retry-budget.js';
import { Hangs, watchHangs } from './plugins/shared/hangs.js';
import { sharedCooldown } from './plugins/limits/shared-cooldown.js';
import { waitForOnline } from './plugins/wait-for-online.js';

/** A veto and not a `stopIf`, which a user's own `stopIf` would replace. */
const noLongWaits: RetryPlugin = {
  veto({ delay }, call) {
    const waited = internalsOf(call).state?.waited ?? 0;
    return waited + delay > 10_000 ? ('deadline' as PluginReason) : undefined;
  },
};

/** The rule on hangs of `retryBudget`, without the reserve, which would fail a page of 200 tiles. */
function noRepeatedHangs(): RetryPlugin {
  const hangs = new Hangs();
  const { hooks, attemptSent, hasHungAgain } = watchHangs();
  return {
    protection: 'retryBudget',
    ...hooks,
    onAttempt: (_, call) => attemptSent(call, hangs),
    veto: (_, call) => (hasHungAgain(call) ? 'budget-exhausted' : undefined),
  };
}

/**
 * For a browser app: 2 retries, `interceptors: 'once'` and `waitForOnline()`. A call's waits add up
 * to 10 s at most, and a server that keeps hanging gets no retry. It never cuts an upload.
 */
export function browserPolicy(overrides?: RetryPolicy): Preset {
  const plugins = [noLongWaits, noRepeatedHangs(), waitForOnline()];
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
