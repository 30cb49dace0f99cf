// What we know about other axios plugins.
import { warn } from '../core/check.js';
import type { Outcome } from '../core/operation.js';
import { field, hasMethod, hasOwn } from '../core/values.js';
import type { Interceptor } from './interceptors/run.js';
import type { Instance, RequestConfig } from './types.js';

/**
 * Whether axios-cache-interceptor is among the response interceptors. It makes an equal request
 * wait until it has seen the response to the first, so a retry must not pass through it.
 */
export function includesCache(instance: Instance, interceptors: Interceptor[]): boolean {
  if (!hasMethod(instance, 'generateKey')) return false;
  const onFulfilled = field(field(instance, 'responseInterceptor'), 'onFulfilled');
  return !!onFulfilled && interceptors.some(({ fulfilled }) => fulfilled === onFulfilled);
}

/** On the config of a retryable failure, while the response interceptors are handling it. */
const FAILURE_ID = 'retryFailureId';
const failuresInHand = new Set<unknown>();
let lastFailureId = 0;

/**
 * Marks the config of a retryable failure until the returned function is called. An interceptor
 * that sends it again meanwhile is another retrier, whose attempts ours would multiply. The mark
 * is a number, because axios copies any object in a config that it is given.
 */
export function watchForResends({
  isRetryable,
  details,
}: Partial<Outcome>): (() => void) | undefined {
  if (!isRetryable) return undefined;
  const config = details?.config as object;
  const id = ++lastFailureId;
  failuresInHand.add(id);
  Reflect.set(config, FAILURE_ID, id);
  return () => {
    failuresInHand.delete(id);
    Reflect.deleteProperty(config, FAILURE_ID);
  };
}

/** Whether a new request is a copy of one that `watchForResends` is watching. */
export const isResentByAnotherRetrier = (config: RequestConfig): boolean =>
  failuresInHand.has(field(config, FAILURE_ID));

/** Returns a function that warns, once for each key, of options for axios-retry or retry-axios. */
export function leftoverOptionsWarning(): (config: RequestConfig) => void {
  const keys = new Set(['axios-retry', 'raxConfig']);
  return (config) => {
    for (const key of keys) {
      if (!hasOwn(config, key)) continue;
      keys.delete(key);
      warn(`'${key}' is another plugin's option. Use 'retry', and remove that plugin.`);
    }
  };
}
