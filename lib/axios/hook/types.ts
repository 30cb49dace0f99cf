import type { AxiosResponse } from 'axios';
import type { CancelSource } from '../../core/cancellation.js';
import type { Settled } from '../../core/settled.js';
import type { Interceptor, Interceptors } from '../interceptors/run.js';
import type { RequestConfig } from '../types.js';

/**
 * Has axios dispatch `config` with no interceptors. `request` is the encoded request that it stands
 * for, to be shown to a wrapper that we cannot get below.
 */
export type Dispatch = (config: RequestConfig, request: RequestConfig) => Promise<AxiosResponse>;

/** What a call can ask of the instance that it runs on. */
export interface AxiosAccess {
  /** The interceptors that are registered now, each list in the order in which it runs. */
  interceptors(): Interceptors;
  /** Uses the dispatch of the call's own request, if it can. That starts after this has returned. */
  dispatch: Dispatch;
  /** Costs more, but starts the adapter at once, and so in the async context of its caller. */
  dispatchAsNewRequest: Dispatch;
}

/** Our side of one request's chain of interceptors. */
export interface Chain {
  /** Gives the config that axios is to dispatch. */
  giveConfig(merged: RequestConfig): unknown;
  /** Takes what came of the dispatch, and gives what the request is to settle with. */
  takeResult(result: Settled): unknown;
}

/** A request that we mean to take over from axios. */
export interface Takeover {
  /** Whether axios is to dispatch at once, as it does when no request interceptor is async. */
  synchronous: boolean;
  begin(): Chain;
  /** What takes the place of that chain if the call cannot begin. */
  aside: Chain;
}

/** The interceptors at the start of a call. */
export interface CallInterceptors {
  /** The request interceptors that apply, or the error of a `runWhen`. */
  request: Settled;
  responseBeforeInstall: Interceptor[];
  responseAfterInstall: Interceptor[];
}

/** An install of `installRetry`, as the hook sees it. */
export interface Install {
  marker: { placeIn(interceptors: Interceptor[]): number; warn(cause: string): void };
  /** Fires at `handle.stop()`. */
  stopSignal: CancelSource;
  /** Runs one call. */
  runCall: (
    config: RequestConfig,
    interceptors: CallInterceptors,
    access: AxiosAccess,
  ) => Promise<Settled>;
}

/** What is kept on an instance for as long as its `forEach` methods are wrapped. */
export interface Hook {
  install: Install | undefined;
  /** The install and each dispatch under way. The last to leave restores the instance. */
  users: number;
  leave(): void;
  /** Our own requests, by the id in its `DISPATCH_HEADER`. */
  dispatches: Map<string, Takeover>;
  lastDispatchId: number;
  /** Whether axios's default list of adapters has brought a response, and so works here. */
  hasDefaultAdapter: boolean;
}
