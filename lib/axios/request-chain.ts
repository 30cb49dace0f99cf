import type { Call } from '../core/call.js';
import { isObject, rethrow } from '../core/values.js';
import { requestsWithinDeadline } from './deadline.js';
import { failDispatch } from './dispatch.js';
import { endingIn } from './interceptors.js';
import type { Lending } from './lending.js';
import type { Interceptor } from './seam.js';
import type { RequestConfig } from './types.js';

/** The chain before dispatch: the user's interceptors, and then `openGate` whatever they do. */
export function requestChain(
  call: Call,
  lending: Lending,
  interceptors: Interceptor[],
  openGate: (config: RequestConfig) => RequestConfig,
): Interceptor[] {
  const gate = (made: unknown) => {
    // An interceptor that returns no config is left for axios to complain about.
    if (!isObject(made)) return made;
    return openGate((Object.isExtensible(made) ? made : { ...made }) as unknown as RequestConfig);
  };
  const fail = (config: RequestConfig, error: unknown) => failDispatch(config, lending, error);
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
