export { installRetry } from './axios/install.js';
export { exponential, fibonacci, fixed, linear, uniform } from './core/waits.js';
export { definePolicy } from './define-policy.js';
export { rateLimitHeaders } from './http/rate-limit-headers.js';
export { adaptiveRateLimit } from './plugins/limits/adaptive-rate-limit.js';
export { circuitBreaker } from './plugins/breaker/circuit-breaker.js';
export { concurrencyLimit } from './plugins/limits/concurrency-limit.js';
export { hedge } from './plugins/hedge/index.js';
export { logRetries } from './plugins/log-retries/index.js';
export { rateLimit } from './plugins/limits/rate-limit.js';
export { retryBudget } from './plugins/retry-budget.js';
export { sharedCooldown } from './plugins/limits/shared-cooldown.js';
export { tokenRefresh } from './plugins/token-refresh/index.js';
export { waitForOnline } from './plugins/wait-for-online.js';
export { batchPolicy, browserPolicy, interactivePolicy, servicePolicy } from './presets.js';
export { retryCall, retryable } from './retry-call.js';

export type {
  PluginContext,
  RetryContext,
  RetryHandle,
  RetryPlugin,
  RetryPolicy,
  WaitStrategy,
} from './axios/types.js';
export type { AttemptEnd, Permit, PluginCall, Refusal } from './core/plugin.js';
export type { Clock, FailureKind, GiveUpReason, RetryState, RetryStats } from './core/types.js';
export type { Backoff } from './core/waits.js';
export type { Preset } from './define-policy.js';
export type { AdaptiveRateLimit } from './plugins/limits/adaptive-rate-limit.js';
export type { QueueingPlugin } from './plugins/queue/define-limit.js';
export type { CircuitBreaker } from './plugins/breaker/circuit-breaker.js';
export type { CircuitState } from './plugins/breaker/circuit.js';
export type { Hedge } from './plugins/hedge/index.js';
export type { CallContext, CallPolicy } from './retry-call.js';
