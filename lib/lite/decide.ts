import type { AxiosResponse } from 'axios';
import type { GiveUpReason } from '../core/types.js';
import { isFunction } from '../core/values.js';
import { listsMethod } from '../http/methods.js';
import { listsStatus } from '../http/statuses.js';
import { refuse } from './refuse.js';
import { isDuration, type Policy } from './policy.js';
import { isStream, type MaybeStream } from './streams.js';
import type { RetryContext, WaitStrategy } from './types.js';

/** After a failure: the reason to give up, or the ms to wait. The order is that of `core/decide.ts`. */
export async function decide(
  policy: Policy,
  context: RetryContext,
): Promise<GiveUpReason | number> {
  const { kind, response, retryAfter } = context;
  if (kind === 'canceled') return kind;

  const isTransient =
    kind === 'status'
      ? listsStatus(policy.statusForcelist, (response as AxiosResponse).status)
      : kind !== 'other';
  if (!((await policy.retryIf?.(context)) ?? isTransient)) return 'not-retryable';
  if (!listsMethod(policy.allowedMethods, context.config.method)) return 'method-not-allowed';
  if (context.attempt > policy.retries) return 'retries-exhausted';
  if (isStream(context.config.data as MaybeStream)) return 'body-not-replayable';
  if (retryAfter) return retryAfter > policy.maxRetryAfter ? 'retry-after-too-long' : retryAfter;

  // The last of a list of waits repeats.
  const step = [policy.wait].flat().slice(0, context.attempt).pop() as number | WaitStrategy;
  const delay: unknown = isFunction(step) ? step({ ...context, random: Math.random }) : step;
  return isDuration(delay) ? delay : refuse(`a wait cannot be ${delay as string}`);
}
