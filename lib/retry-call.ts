import type { RetryPlugin } from './axios/types.js';
import { Call, emptyStats } from './core/call.js';
import { FUNCTION, check, withMethods } from './core/check.js';
import { FunctionOperation, type CallAttempt } from './core/function-operation.js';
import { DEFAULT_POLICY, addLayer } from './core/layers.js';
import type { HttpOptions, SharedOptions } from './core/policy.js';
import { unwrap } from './core/settled.js';
import type { Awaitable, BaseContext, WithReason } from './core/types.js';
import { isRecord } from './core/values.js';
import type { PresetMark } from './define-policy.js';
import { waitAskedByError, type ErrorResponse } from './http/error-wait.js';
import { retryAfterHeader } from './http/retry-after.js';

/** What every callback of a `CallPolicy` is told. */
export interface CallContext<T = unknown> extends BaseContext {
  /** What the attempt returned. */
  result?: T;
}

/** A policy for a function that returns `T`. */
export interface CallPolicy<T = unknown>
  extends
    SharedOptions<CallContext<T>>,
    Pick<HttpOptions, 'maxRetryAfter'>,
    Partial<Record<Exclude<keyof HttpOptions, 'maxRetryAfter'> | 'beforeSend', never>> {
  /**
   * Whether a `Retry-After` in `error.response.headers` or `error.headers` replaces the wait, or a
   * function that reads such a wait in ms. Default: `false`.
   */
  respectRetryAfter?: boolean | ((response: ErrorResponse) => number | undefined);
  /** `true` retries a result. When retries run out, the last one is returned. */
  retryIfResult?: (result: T, context: CallContext<T>) => Awaitable<boolean>;
  /** Answers in place of the error when the call gives up on a retryable failure. */
  fallback?: (context: WithReason<CallContext<T>>) => Awaitable<T>;
  /** Default: none. */
  plugins?: readonly RetryPlugin[];
  /** Cancels the call, which then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** The indexing is `NoInfer` for TypeScript before 5.4: only the function says what `T` is. */
type PolicyFor<T> = CallPolicy<[T][T extends unknown ? 0 : never]> | PresetMark;

/** Checks the policy once, and returns the function that runs a call under it. */
function runnerFor(options: unknown) {
  check('policy', options, [isRecord, 'an object']);
  const { signal, ...layer } = options as { signal?: AbortSignal };
  if (signal !== undefined) {
    check('policy.signal', signal, withMethods(['addEventListener'], 'an AbortSignal'));
  }
  const policy = addLayer(DEFAULT_POLICY, layer, 'policy');
  const { respectRetryAfter } = policy as Pick<CallPolicy, 'respectRetryAfter'>;
  const read = respectRetryAfter === true ? retryAfterHeader : respectRetryAfter;
  const waitAskedBy = (error: unknown) => (read ? waitAskedByError(error, read) : undefined);
  return async (fn: (attempt: CallAttempt) => unknown) => {
    const call = new Call(policy, emptyStats(), {});
    return unwrap(await new FunctionOperation(call, fn, waitAskedBy, signal).run());
  };
}

/**
 * Calls `fn` until it succeeds. By default: 3 retries with exponential waits from 300 ms. Every
 * error is retried unless `retryIf` says no, so `fn` must be safe to repeat. A preset's options
 * for HTTP are ignored, apart from `respectRetryAfter` and `maxRetryAfter`.
 */
export async function retryCall<T>(
  fn: (attempt: CallAttempt) => Awaitable<T>,
  policy: PolicyFor<T> = {},
): Promise<T> {
  check('fn', fn, FUNCTION);
  return (await runnerFor(policy)(fn)) as T;
}

/** Wraps `fn` so that each call of it is a `retryCall`, with the same arguments and `this`. */
export function retryable<This, Args extends unknown[], Result>(
  fn: (this: This, ...args: Args) => Result,
  policy: PolicyFor<Awaited<Result>> = {},
): (this: This, ...args: Args) => Promise<Awaited<Result>> {
  check('fn', fn, FUNCTION);
  const run = runnerFor(policy);
  return function (...args) {
    return run(() => fn.apply(this, args)) as Promise<Awaited<Result>>;
  };
}
