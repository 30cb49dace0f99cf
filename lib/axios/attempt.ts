import type { AxiosResponse } from 'axios';
import type { Call } from '../core/call.js';
import type { RequestPolicy } from './policy.js';
import type { Transform } from './transforms.js';
import type { RequestConfig } from './types.js';

/** What is known about one attempt. The steps of `runAttempt` fill it in. */
export class Attempt {
  /** The streams in the request's body, which are closed if the attempt is given up. */
  bodyStreams: object[] = [];
  /** The steps of `transformRequest` from one that returned a promise, which axios is to run. */
  transformsLeft?: Transform[];
  wasSent = false;
  /** Set if it was sent, but its error proves that it never left this machine. */
  neverLeft?: boolean;
  /** The method as it was sent. A response interceptor may edit the one in `config`. */
  method: string | undefined = undefined;
  /** The response, if there was one, even if `transformResponse` threw on it. */
  response?: AxiosResponse;
  /** The response's headers before `transformResponse` could rename them. */
  rawHeaders?: object;
  /** What the attempt threw first. `transformResponse` may then throw on that error's response. */
  error?: unknown;
  /** What the adapter threw when a time limit had it aborted. */
  abortError?: unknown;
  /** Set once the attempt is given up. It then reports no more progress. */
  isDiscarded = false;
  /** Aborts the signal of our own that the adapter gets under a time limit or `hedge`. */
  abortRequest?: () => void;

  constructor(
    readonly call: Call<RequestPolicy>,
    /** The request in its latest form. */
    public config: RequestConfig,
  ) {
    this.use(config);
  }

  /** Goes on with `config`, such as one that an interceptor has returned. */
  use(config: RequestConfig): void {
    config.retryState = this.call.state;
    this.config = config;
  }
}
