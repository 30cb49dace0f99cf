import type { AxiosResponse } from 'axios';
import type { Plugin } from '../core/plugin.js';
import type { HttpOptions, SharedOptions } from '../core/policy.js';
import type { Awaitable, BaseContext, RetryState, RetryStats, WithReason } from '../core/types.js';
import type { Entry } from './config-fields.js';
import type { RequestConfig } from './instance.js';

export type { Instance, RequestConfig } from './instance.js';

/** Edits the config in place and returns nothing, or returns another. */
// eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- lets a function return nothing
export type BeforeSend = (config: RequestConfig) => Awaitable<RequestConfig | undefined | void>;

/** What every callback of a policy is told. */
export interface RetryContext extends BaseContext {
  /** The attempt's response, before any response interceptor. */
  response?: AxiosResponse;
  /** The request as it was sent; in `beforeRetry`, the one to send next. */
  config: RequestConfig;
}

/** What a plugin's hooks are told. Under `retryCall` there is no `config` and no `response`. */
export interface PluginContext extends BaseContext {
  response?: AxiosResponse;
  config?: RequestConfig;
}

/** Holds back, refuses, vetoes or observes attempts. Every hook is optional. */
export type RetryPlugin = Plugin<PluginContext>;

/** Gives the wait before the next attempt, in ms. */
export type WaitStrategy = (context: RetryContext) => number;

/** A fallback's answer. `status` defaults to 200. */
export interface FallbackResponse {
  data?: unknown;
  status?: number;
  statusText?: string;
  headers?: object;
}

/** What to retry, how often and after what wait. An option left `undefined` inherits. */
export interface RetryPolicy extends SharedOptions<RetryContext>, HttpOptions {
  /**
   * Whether the server's `Retry-After` replaces the wait, or a function that reads such a wait in
   * ms from the response. Default: `true`.
   */
  respectRetryAfter?: boolean | ((response: AxiosResponse) => number | undefined);
  /** `true` retries a success. When retries run out, the last response resolves. */
  retryIfResult?: (response: AxiosResponse, context: RetryContext) => Awaitable<boolean>;
  /**
   * Answers in place of the error when an outage outlasts the retries; `undefined` lets the error
   * stand. For a method that writes, only the request's own `fallback` counts.
   */
  fallback?: (context: WithReason<RetryContext>) => Awaitable<FallbackResponse | undefined>;
  /**
   * Runs for every attempt, after every queue and just before the wire, with the body already
   * encoded. It is where a signature belongs. Accumulates across layers.
   */
  beforeSend?: BeforeSend | readonly BeforeSend[];
  /** Accumulates across layers. Default: none. */
  plugins?: readonly RetryPlugin[];
}

/** Controls one install. */
export interface RetryHandle {
  /** Stops retrying later calls. Calls under way finish as they began. */
  uninstall(): void;
  /**
   * For shutdown: retries nothing from now on. A call that is waiting to retry ends at once, with
   * its last error and the reason `stopped`. Requests in flight finish, and first attempts are sent.
   */
  stop(): void;
  /** Replaces the policy for later calls. */
  update(policy: RetryPolicy): void;
  /** A copy of the totals since the install. */
  stats(): RetryStats;
}

// Named out here, or the declaration file would drop the import that loads the fields.
type MainEntry = Entry<RetryPolicy, RetryState>;

declare module './config-fields.js' {
  interface Entries {
    main: MainEntry;
  }
}
