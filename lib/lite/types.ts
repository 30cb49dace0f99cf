import type { AxiosResponse } from 'axios';
import type { Entry } from '../axios/config-fields.js';
import type { RequestConfig } from '../axios/instance.js';
import type { HttpOptions, SharedOptions } from '../core/policy.js';
import type { BaseContext, RetryState as FullState } from '../core/types.js';

export type { Instance, RequestConfig as Config } from '../axios/instance.js';

/** What `retryIf`, `wait` and `onRetry` are told about a failed attempt. */
export interface RetryContext extends Pick<
  BaseContext,
  'attempt' | 'kind' | 'error' | 'retryAfter'
> {
  /** The attempt's response, decoded, before any response interceptor. */
  response?: AxiosResponse;
  /** The request as it was sent. */
  config: RequestConfig;
}

type WaitContext = RetryContext & Pick<BaseContext, 'random'>;

/** Gives the wait before the next attempt, in ms. */
export type WaitStrategy = (context: WaitContext) => number;

/** What to retry, how often and after what wait. An option left `undefined` inherits. */
export interface RetryPolicy
  extends
    Pick<SharedOptions<RetryContext>, 'retries' | 'retryIf' | 'onRetry'>,
    Pick<SharedOptions<WaitContext>, 'wait'>,
    Pick<HttpOptions, 'statusForcelist' | 'allowedMethods' | 'maxRetryAfter'> {
  /** Whether the server's `Retry-After` replaces the wait. Default: `true`. */
  respectRetryAfter?: boolean;
}

/** Where a call stands. Found at `config.retryState` on responses and errors. */
export type RetryState = Pick<FullState, 'attempt' | 'reason'>;

/** Controls one install. */
export interface RetryHandle {
  /** Stops retrying later calls. Calls under way finish as they began. */
  uninstall(): void;
}

// Named out here, or the declaration file would drop the import that loads the fields.
type LiteEntry = Entry<RetryPolicy, RetryState>;

declare module '../axios/config-fields.js' {
  interface Entries {
    lite: LiteEntry;
  }
}
