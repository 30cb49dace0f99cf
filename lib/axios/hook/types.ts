import type { AxiosResponse } from 'axios';
import type { CancelSource } from '../../core/cancellation.js';
import type { Settled } from '../../core/settled.js';
import type { Interceptors } from '../interceptors/run.js';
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

/** An install of `installRetry`, as the hook sees it. */
export interface Install {
  /** Runs one call. `undefined` leaves the request to axios. */
  runCall(config: RequestConfig, access: AxiosAccess): Promise<Settled> | undefined;
  uninstall(): void;
  /** Fires at `handle.stop()`. */
  stopSignal: CancelSource;
}

/** What is kept on an instance for as long as its `forEach` methods are wrapped. */
export interface Hook {
  install: Install | undefined;
  /** The install and each dispatch under way. The last to leave restores the instance. */
  users: number;
  leave(): void;
  /** The interceptors for each of our own requests, by the id in its `DISPATCH_HEADER`. */
  dispatches: Map<string, Interceptors>;
  lastDispatchId: number;
  /** Whether axios's default list of adapters has brought a response, and so works here. */
  hasDefaultAdapter: boolean;
}
