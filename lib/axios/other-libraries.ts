// What we know about other axios plugins.
import { PREFIX } from '../core/check.js';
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

/** Returns a function that warns, once for each key, of options for axios-retry or retry-axios. */
export function leftoverOptionsWarning(): (config: RequestConfig) => void {
  const keys = new Set(['axios-retry', 'raxConfig']);
  return (config) => {
    for (const key of keys) {
      if (!hasOwn(config, key)) continue;
      keys.delete(key);
      console.warn(`${PREFIX} '${key}' is another plugin's option and is ignored; use 'retry'`);
    }
  };
}
