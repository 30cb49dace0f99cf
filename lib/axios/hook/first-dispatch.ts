import type { AxiosAdapter, AxiosResponse } from 'axios';
import { PREFIX } from '../../core/check.js';
import { unwrap, type Settled } from '../../core/settled.js';
import { isFunction } from '../../core/values.js';
import type { RequestConfig } from '../types.js';
import type { Chain, Dispatch, Hook } from './types.js';

/** Ends a dispatch that the call does not need. The caller gets the call's result in its place. */
const UNUSED = /* @__PURE__ */ new Error(
  `${PREFIX} this version of axios goes around installRetry`,
);

/**
 * Starts a call on the caller's own request. axios is about to dispatch one config for it anyway, so
 * the first attempt uses that: a request of its own would double the cost of a call. Each variable
 * is emptied once it is used, so that a call that waits to retry does not hold it.
 */
export function runOnThisRequest(
  hook: Hook,
  dispatchAsNewRequest: Dispatch,
  synchronous: boolean,
  start: (dispatch: Dispatch) => Promise<Settled>,
): Chain {
  let isTaken = false;
  /** The first attempt's config, if it was ready before axios asked for it. */
  let ready: RequestConfig | undefined;
  let giveToAxios: ((config: RequestConfig) => void) | undefined;
  let tellAttempt: ((result: Settled) => void) | undefined;
  let rejectAxios: ((error: unknown) => void) | undefined;

  /** A promise for axios to wait on, which rejects if the call ends first. */
  function untilCallEnds<T>(
    settle: (resolve: (value: T) => void, reject: (error: unknown) => void) => unknown,
  ): Promise<T> {
    const release = () => rejectAxios?.(UNUSED);
    result.then(release, release);
    return new Promise((resolve, reject) => settle(resolve, (rejectAxios = reject)));
  }

  const result = start((config, request) => {
    if (isTaken || mayThrowAtOnce(config, hook)) return dispatchAsNewRequest(config, request);
    isTaken = true;
    const adapter = config.adapter as AxiosAdapter;
    if (isFunction(adapter)) {
      // The caller hears nothing until the adapter settles, and a function may ignore our signal.
      config.adapter = (sent) =>
        untilCallEnds((resolve, reject) => adapter(sent).then(resolve, reject));
    }
    if (giveToAxios) giveToAxios(config);
    else ready = config;
    return new Promise((resolve, reject) => {
      tellAttempt = ({ rejected, value }) => (rejected ? reject : resolve)(value as AxiosResponse);
    });
  });

  return {
    giveConfig() {
      if (ready) return ready;
      if (!synchronous) return untilCallEnds((resolve) => (giveToAxios = resolve));
      // axios will not wait, so an attempt that is held back makes a request of its own.
      isTaken = true;
      return { headers: {}, adapter: () => Promise.reject(UNUSED) };
    },
    // The attempt gets what axios has received, and axios gets the result of the whole call.
    takeResult(received) {
      isTaken = true;
      tellAttempt?.(received);
      ready = giveToAxios = tellAttempt = rejectAxios = undefined;
      return result.then(unwrap);
    },
  };
}

/**
 * Older axios skips the response interceptors, ours too, if it throws before the adapter starts.
 * It may do so for a cancellation, in a transform, and for an adapter's name that it does not know.
 */
function mayThrowAtOnce(config: RequestConfig, hook: Hook): boolean {
  const { adapter, signal, cancelToken, transformRequest } = config;
  if (cancelToken || signal?.aborted || transformRequest?.length) return true;
  return !isFunction(adapter) && !(hook.hasDefaultAdapter && isDefaultAdapter(adapter));
}

/** Whether this is the list of adapters that axios 1.x has by default. */
export const isDefaultAdapter = (adapter: unknown): boolean =>
  Array.isArray(adapter) && adapter[0] === 'xhr' && adapter[1] === 'http';
