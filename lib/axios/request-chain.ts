import type { Call } from '../core/call.js';
import { invalid } from '../core/check.js';
import { isObject, rethrow } from '../core/values.js';
import { requestsWithinDeadline } from './deadline.js';
import { failDispatch } from './dispatch.js';
import { endingIn } from './interceptors.js';
import type { Pass } from './pass.js';
import type { Interceptor } from './seam.js';
import type { RequestConfig } from './types.js';

/** The chain before dispatch: the user's interceptors, and then `openGate` whatever they do. */
export function requestChain(
  call: Call,
  pass: Pass,
  interceptors: Interceptor[],
  openGate: (config: RequestConfig) => RequestConfig,
): Interceptor[] {
  const fail = (config: RequestConfig, error: unknown) => failDispatch(config, pass.lending, error);
  const gate = (made: unknown) => {
    if (!isObject(made)) {
      fail(pass.config, invalid('the result of a request interceptor', 'a config', made));
      return pass.config;
    }
    return openGate((Object.isExtensible(made) ? made : { ...made }) as unknown as RequestConfig);
  };
  const fitted = interceptors.every((one) => one.synchronous)
    ? interceptors.map((one) => catching(one, gate, fail))
    : requestsWithinDeadline(call, interceptors);
  return endingIn({ fulfilled: gate, synchronous: true }, fitted);
}

/**
 * For a synchronous chain. When an interceptor throws there, axios calls its `rejected`, skips the
 * rest, and dispatches the config that it was given. So that config is shown to `onHandled`, or,
 * if the error was not handled, to `onFailed`.
 */
function catching(
  one: Interceptor,
  onHandled: (config: RequestConfig) => unknown,
  onFailed: (config: RequestConfig, error: unknown) => void,
): Interceptor {
  let given: RequestConfig;
  return {
    ...one,
    fulfilled(config) {
      given = config as RequestConfig;
      return one.fulfilled ? one.fulfilled.call(undefined, config) : config;
    },
    rejected(thrown) {
      try {
        const handled = (one.rejected ?? rethrow).call(this, thrown);
        onHandled(given);
        return handled;
      } catch (error) {
        return onFailed(given, error);
      }
    },
  };
}
