// The user's interceptors, fitted into the chain of one attempt.
import { isThenable } from '../core/values.js';
import type { Handler, Interceptor } from './seam.js';
import type { RequestConfig } from './types.js';

/** Bounds a handler's promise. `input` is what the handler was given. */
export type Guard = (pending: PromiseLike<unknown>, input: unknown) => unknown;

/** Those that apply to this request, with `runWhen` spent so that it is not asked twice. */
export const applicable = (interceptors: Interceptor[], config: RequestConfig): Interceptor[] =>
  interceptors
    .filter((one) => typeof one.runWhen !== 'function' || one.runWhen(config) !== false)
    .map((one) => ({ ...one, runWhen: null }));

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
export function endingIn(gate: Interceptor & { fulfilled: Handler }, interceptors: Interceptor[]) {
  if (interceptors.length === 0) return [gate];
  // Whether axios runs the list forwards or backwards depends on its version and on
  // `legacyInterceptorReqResOrdering`. So we stand at both ends and act at the second.
  let hasBegun = false;
  const end: Interceptor = {
    ...gate,
    fulfilled(config) {
      if (hasBegun) return gate.fulfilled(config);
      hasBegun = true;
      return config;
    },
  };
  return [end, ...interceptors, end];
}

/** Lets `watch` see each value that the interceptor is handed. */
export const watched = (one: Interceptor, watch: (value: unknown) => unknown): Interceptor => ({
  ...one,
  fulfilled(value) {
    watch(value);
    return one.fulfilled ? one.fulfilled.call(undefined, value) : value;
  },
});
