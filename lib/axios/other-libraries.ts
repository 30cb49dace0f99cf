// What we know about other axios plugins.
import { warn } from '../core/check.js';
import type { Outcome } from '../core/operation.js';
import { field, hasMethod, hasOwn } from '../core/values.js';
import type { AxiosAccess } from './hook/types.js';
import type { Instance, RequestConfig } from './types.js';

/**
 * Whether axios-cache-interceptor is among the response interceptors. It makes an equal request
 * wait for the response to the first, so it must see only how the whole call has ended.
 */
export function includesCache(instance: Instance, access: AxiosAccess): boolean {
  if (!hasMethod(instance, 'generateKey')) return false;
  const onFulfilled = field(field(instance, 'responseInterceptor'), 'onFulfilled');
  return (
    !!onFulfilled && access.interceptors().response.some((one) => one.fulfilled === onFulfilled)
  );
}

/** On the config of a retryable failure, while the interceptors that see every attempt have it. */
const FAILURE_ID = 'retryFailureId';
const failuresInHand = new Set<unknown>();
let lastFailureId = 0;

/**
 * Marks the config of a retryable failure until the returned function is called. An interceptor
 * that sends it again meanwhile is another retrier, whose attempts ours would multiply. The mark
 * is a number, because axios copies any object in a config that it is given.
 */
export function watchForResends({ isRetryable, details }: Outcome): (() => void) | undefined {
  if (!isRetryable) return undefined;
  const config = details.config as object;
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
