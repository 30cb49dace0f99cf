// The user's interceptors, fitted into the chain of one attempt.
import { isThenable } from '../core/values.js';
import type { Settled } from '../core/work.js';
import type { Handler, Interceptor } from './seam.js';
import type { RequestConfig } from './types.js';

/** Bounds a handler's promise. `input` is what the handler was given. */
export type Guard = (pending: PromiseLike<unknown>, input: unknown) => unknown;

/** Those that apply to this request, with `runWhen` spent so that it is not asked twice. */
export const applicable = (interceptors: Interceptor[], config: RequestConfig): Interceptor[] =>
  interceptors
    .filter((one) => typeof one.runWhen !== 'function' || one.runWhen(config) !== false)
    .map((one) => ({ ...one, runWhen: null }));

/** An interceptor that takes a response and an error alike. */
export const onSettled = (handle: (settled: Settled) => unknown): Interceptor => ({
  fulfilled: (value) => handle({ rejected: false, value }),
  rejected: (value) => handle({ rejected: true, value }),
});

export function guarded(one: Interceptor, onValue: Guard, onError: Guard): Interceptor {
  const guard = (handler: Handler | null | undefined, bound: Guard): Handler | null | undefined =>
    handler &&
    function (this: unknown, input) {
      const output = handler.call(this, input);
      return isThenable(output) ? bound(output, input) : output;
    };
  return {
    ...one,
    fulfilled: guard(one.fulfilled, onValue),
    rejected: guard(one.rejected, onError),
  };
}

/** A request chain in which `gate` comes last, just before dispatch. */
export function endingIn(
  gate: (config: RequestConfig) => RequestConfig,
  interceptors: Interceptor[],
  synchronous: boolean,
): Interceptor[] {
  // Whether axios runs the list forwards or backwards depends on its version and on
  // `legacyInterceptorReqResOrdering`. So we stand at both ends and act at the second.
  let hasBegun = interceptors.length === 0;
  const end: Interceptor = {
    synchronous,
    fulfilled(config) {
      if (hasBegun) return gate(config as RequestConfig);
      hasBegun = true;
      return config;
    },
  };
  if (hasBegun) return [end];
  const isSynchronous = synchronous && interceptors.every((one) => one.synchronous);
  return [end, ...interceptors.map((one) => (isSynchronous ? gateOnThrow(one, gate) : one)), end];
}

/** In a synchronous chain, axios dispatches straight after an error that `rejected` has handled. */
function gateOnThrow(one: Interceptor, gate: (config: RequestConfig) => unknown): Interceptor {
  const { fulfilled, rejected } = one;
  if (!fulfilled || !rejected) return one;
  let given: unknown;
  return {
    ...one,
    fulfilled: (config) => fulfilled((given = config)),
    rejected(error) {
      const handled = rejected.call(this, error);
      gate(given as RequestConfig);
      return handled;
    },
  };
}

/** Lets `watch` see each value that the interceptor is handed. */
export const watched = (one: Interceptor, watch: (value: unknown) => unknown): Interceptor => ({
  ...one,
  fulfilled(value) {
    watch(value);
    return one.fulfilled ? one.fulfilled.call(undefined, value) : value;
  },
});
