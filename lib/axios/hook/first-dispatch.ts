import type { AxiosAdapter, AxiosResponse } from 'axios';
import { unwrap, type Settled } from '../../core/settled.js';
import { isFunction } from '../../core/values.js';
import type { Interceptors } from '../interceptors/run.js';
import type { RequestConfig } from '../types.js';
import type { Dispatch, Hook } from './types.js';

/**
 * Starts a call, and returns the interceptors that make axios settle with its result. axios is
 * about to dispatch one config anyway, so the call's first attempt uses that: a request of its own
 * would double the cost of a call.
 */
export function runOnThisRequest(
  hook: Hook,
  dispatchAsNewRequest: Dispatch,
  start: (dispatch: Dispatch) => Promise<Settled> | undefined,
): Interceptors | undefined {
  let first: RequestConfig | undefined;
  let giveToAxios: ((config: RequestConfig) => void) | undefined;
  let onResponse: ((response: AxiosResponse) => void) | undefined;
  let onError: ((error: unknown) => void) | undefined;

  // The caller hears nothing until the adapter settles, and a function may ignore our signal.
  const endingWithCall =
    (adapter: AxiosAdapter): AxiosAdapter =>
    (config) =>
      new Promise((resolve, reject) => {
        void result?.then(reject, reject);
        adapter(config).then(resolve, reject);
      });

  const result = start((config, request) => {
    if (first || mayThrowAtOnce(config, hook)) return dispatchAsNewRequest(config, request);
    first = config;
    if (isFunction(config.adapter)) config.adapter = endingWithCall(config.adapter as AxiosAdapter);
    giveToAxios?.(config);
    return new Promise((resolve, reject) => {
      onResponse = resolve;
      onError = reject;
    });
  });
  if (!result) return undefined;

  const whenReady = () =>
    first ??
    new Promise((resolve, reject) => {
      giveToAxios = resolve;
      // The call may end without ever using this dispatch.
      void result.then(reject, reject);
    });
  // The attempt gets what axios has received, and axios gets the result of the whole call.
  const reportResult = {
    fulfilled(response: unknown) {
      onResponse?.(response as AxiosResponse);
      return result.then(unwrap);
    },
    rejected(error: unknown) {
      onError?.(error);
      return result.then(unwrap);
    },
  };
  return { request: [{ fulfilled: whenReady, synchronous: !!first }], response: [reportResult] };
}

/**
 * Older axios skips the response interceptors, ours too, if it throws before the adapter starts.
 * It may do so for a cancellation, and for an adapter that it is asked for by name and lacks.
 */
function mayThrowAtOnce({ adapter, signal, cancelToken }: RequestConfig, hook: Hook): boolean {
  if (cancelToken ?? signal?.aborted) return true;
  return !isFunction(adapter) && !(hook.hasDefaultAdapter && isDefaultAdapter(adapter));
}

/** Whether this is the list of adapters that axios 1.x has by default. */
export const isDefaultAdapter = (adapter: unknown): boolean =>
  Array.isArray(adapter) && adapter[0] === 'xhr' && adapter[1] === 'http';
