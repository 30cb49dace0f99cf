import type { Plugin } from './plugin.js';
import type {
  Awaitable,
  BaseContext,
  Clock,
  FailureKind,
  ProtectionName,
  WithDelay,
  WithReason,
} from './types.js';

/** Watches a call and cannot change it. One that throws is reported on `console.error`. */
type Observer<Context> = (context: Context) => unknown;
type Observers<Context> = Observer<Context> | readonly Observer<Context>[];

type WaitStep<Context> = number | ((context: Context) => number);

/** The options that requests and plain functions share. */
export interface SharedOptions<Context> {
  /** Attempts after the first. `0` for none; `Infinity` is allowed. Default: 3. */
  retries?: number;
  /**
   * The wait before each retry, in ms: a number, a function, or a list of them taken in order,
   * the last repeating. Default: `exponential()`.
   */
  wait?: WaitStep<Context> | readonly WaitStep<Context>[];
  /** Bounds the whole call, waits included, in ms. Default: `Infinity`. */
  deadline?: number;
  /** Limits each attempt, from sending until its response has arrived, in ms. Default: `Infinity`. */
  attemptTimeout?: number;
  /** Whether to retry a failure; `undefined` leaves it to the other options. */
  // eslint-disable-next-line @typescript-eslint/no-invalid-void-type -- lets a branch return nothing
  retryIf?: (context: Context) => Awaitable<boolean | undefined | void>;
  /** Asked once the wait is known; `true` ends the call with the reason `stopped`. */
  stopIf?: (context: WithDelay<Context>) => Awaitable<boolean>;
  /** Awaited after each wait. Edits to a request's `config` hold for all later attempts. */
  beforeRetry?: (context: Context) => unknown;
  /** Called before each attempt is sent. Accumulates across layers. */
  onAttempt?: Observers<Context>;
  /** Called before each wait. Accumulates across layers. */
  onRetry?: Observers<WithDelay<Context>>;
  /** Called once when a call succeeds. Accumulates across layers. */
  onSuccess?: Observers<Context>;
  /** Called once when a call does not succeed. Accumulates across layers. */
  onGiveUp?: Observers<WithReason<Context>>;
  /** Drops these built-in plugins from the layers below this one. Default: none. */
  withoutPlugins?: readonly ProtectionName[];
  /** The source of time and chance. Default: real time. */
  clock?: Clock;
}

/** The options that only make sense for HTTP and do not mention axios's types. */
export interface HttpOptions {
  /** The statuses to retry. Default: 408, 429, 500, 502, 503, 504, 520 to 524, 529. */
  statusForcelist?: readonly (number | '4xx' | '5xx')[];
  /** The methods to retry, in any case. Default: GET, HEAD, OPTIONS, PUT, DELETE, TRACE, QUERY. */
  allowedMethods?: readonly string[] | 'all';
  /** The failures without a usable response to retry. Default: connect, network, timeout. */
  errorKinds?: readonly Exclude<FailureKind, 'status' | 'result' | 'canceled'>[];
  /** A server that asks for a longer wait ends the call at once, in ms. Default: 120,000. */
  maxRetryAfter?: number;
  /** Whether interceptors run for every attempt or once per call. Default: `'rerun'`. */
  interceptors?: 'rerun' | 'once';
  /** Makes a new request body for each retry, which is how a stream is sent again. */
  body?: () => unknown;
  /**
   * Gives each POST and PATCH call one key, and so lets it be retried. Default: `false`.
   * `header` defaults to `Idempotency-Key` and `generate` to a random UUID.
   */
  idempotencyKey?: boolean | { header?: string; generate?: () => string };
  /** Retries any method when the request provably never left. Default: `false`. */
  retryUnsent?: boolean;
  /**
   * The statuses with which this server turns a request away before acting on it, such as 429.
   * After one of them any method may be retried. Default: none.
   */
  retryRefused?: readonly number[];
}

export const OBSERVERS = ['onAttempt', 'onRetry', 'onSuccess', 'onGiveUp'] as const;
export type ObserverName = (typeof OBSERVERS)[number];

/** A policy as the loop reads it: checked, merged, with its defaults filled in. */
export interface Policy
  extends
    Omit<SharedOptions<BaseContext>, ObserverName>,
    Partial<Record<ObserverName, readonly Observer<BaseContext>[]>> {
  retries: number;
  wait: NonNullable<SharedOptions<BaseContext>['wait']>;
  deadline: number;
  attemptTimeout: number;
  maxRetryAfter: number;
  clock: Clock;
  plugins: readonly Plugin<BaseContext>[];
  retryIfResult?: (result: unknown, context: BaseContext) => Awaitable<boolean>;
  fallback?: (context: WithReason<BaseContext>) => unknown;
}
