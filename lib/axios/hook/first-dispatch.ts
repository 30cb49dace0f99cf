import type { AxiosAdapter, AxiosResponse } from 'axios';
import { PREFIX } from '../../core/check.js';
import { unwrap, type Settled } from '../../core/settled.js';
import { isFunction } from '../../core/values.js';
import type { RequestConfig } from '../types.js';
import type { Chain, Dispatch, Hook } from './types.js';

/** Ends a dispatch that the call does not need. The caller gets the call's result in its place. */
const UNUSED = /* @__PURE__ */ new Error(`${PREFIX} axios did not run our response interceptor`);

/** A config on which axios sends nothing. */
const emptyConfig = () =>
  ({ headers: {}, adapter: () => Promise.reject(UNUSED) }) as unknown as RequestConfig;

/**
 * Runs a call on the caller's own request. axios is about to dispatch one config for it anyway, so
 * the first attempt uses that: a request of its own would double the cost of a call. Each field is
 * dropped once it is used, so that a call that waits to retry does not hold it.
 */
export class FirstDispatch implements Chain {
  private readonly result: Promise<Settled>;
  private isTaken = false;
  /** The first attempt's config, if it was ready before axios asked for it. */
  private ready: RequestConfig | undefined = undefined;
  private giveToAxios: ((config: RequestConfig) => void) | undefined = undefined;
  private tellAttempt: ((result: Settled) => void) | undefined = undefined;
  /** Rejects what axios is waiting for. */
  private releaseAxios: ((error: unknown) => void) | undefined = undefined;

  constructor(
    private readonly hook: Hook,
    private readonly dispatchAsNewRequest: Dispatch,
    private readonly isSynchronous: boolean,
    start: (dispatch: Dispatch) => Promise<Settled>,
  ) {
    this.result = start((config, request) => this.dispatch(config, request));
  }

  giveConfig(): RequestConfig | Promise<RequestConfig> {
    const { ready } = this;
    this.ready = undefined;
    if (ready) return ready;
    if (!this.isSynchronous) return this.untilCallEnds((resolve) => (this.giveToAxios = resolve));
    // axios will not wait, so an attempt that is held back makes a request of its own.
    this.isTaken = true;
    return emptyConfig();
  }

  /** The attempt gets what axios has received, and axios gets the result of the whole call. */
  takeResult(result: Settled): unknown {
    this.isTaken = true;
    this.tellAttempt?.(result);
    this.tellAttempt = this.giveToAxios = this.releaseAxios = undefined;
    return this.result.then(unwrap);
  }

  private dispatch(config: RequestConfig, request: RequestConfig): Promise<AxiosResponse> {
    if (this.isTaken || mayThrowAtOnce(config, this.hook)) {
      return this.dispatchAsNewRequest(config, request);
    }
    this.isTaken = true;
    const adapter = config.adapter as AxiosAdapter;
    if (isFunction(adapter)) {
      // The caller hears nothing until the adapter settles, and a function may ignore our signal.
      config.adapter = (sent) =>
        this.untilCallEnds((resolve, reject) => adapter(sent).then(resolve, reject));
    }
    if (this.giveToAxios) this.giveToAxios(config);
    else this.ready = config;
    return new Promise((resolve, reject) => {
      this.tellAttempt = ({ rejected, value }) =>
        (rejected ? reject : resolve)(value as AxiosResponse);
    });
  }

  /** A promise for axios to wait on, which rejects if the call ends first. */
  private untilCallEnds<T>(
    settle: (resolve: (value: T) => void, reject: (error: unknown) => void) => unknown,
  ): Promise<T> {
    const release = () => this.releaseAxios?.(UNUSED);
    this.result.then(release, release);
    return new Promise((resolve, reject) => settle(resolve, (this.releaseAxios = reject)));
  }
}

/**
 * Older axios skips the response interceptors, ours too, if it throws before the adapter starts.
 * It may do so for a cancellation, in a transform, and for an adapter's name that it does not know.
 */
function mayThrowAtOnce(config: RequestConfig, hook: Hook): boolean {
  const { adapter, signal, cancelToken, transformRequest } = config;
  if (cancelToken ?? (signal?.aborted || transformRequest?.length)) return true;
  return !isFunction(adapter) && !(hook.hasDefaultAdapter && isDefaultAdapter(adapter));
}

/** Whether this is the list of adapters that axios 1.x has by default. */
export const isDefaultAdapter = (adapter: unknown): boolean =>
  Array.isArray(adapter) && adapter[0] === 'xhr' && adapter[1] === 'http';
