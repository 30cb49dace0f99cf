import type {
  Awaitable,
  Clock,
  FailureKind,
  PluginReason,
  ProtectionName,
  WithDelay,
  WithReason,
} from './types.js';

/** The call that a plugin hook serves. One object per call, so it can key a `WeakMap`. */
export interface PluginCall {
  /** The policy's clock. */
  readonly clock: Clock;
  /** Aborts when the call is cancelled or meets its deadline while a plugin holds it back. */
  readonly signal: AbortSignal;
  /** The policy's `maxRetryAfter`, in ms. */
  readonly maxRetryAfter: number;
}

/** A plugin's answer that ends the call without sending the attempt. */
export interface Refusal {
  reason: PluginReason;
  /** The `code` of the error, such as `ERR_RATE_LIMITED`. */
  code: string;
  message: string;
  cause?: unknown;
  /** The ms until it is worth trying again, where that is known. The error gets it too. */
  retryAfter?: number;
}

/** How an attempt that was sent ended. */
export interface AttemptEnd {
  /** Absent on success. */
  kind?: FailureKind;
  /** The HTTP status, where there was a response. */
  status?: number;
  /** Whether the failure suggests that the other side is in trouble. */
  transient: boolean;
  /** The wait that the server asked for, in ms. */
  retryAfter?: number;
}

/** A plugin's answer that lets the attempt go. */
export interface Permit {
  /** Asked if the attempt was held back; `true` gives up every permit and starts admission over. */
  isStale?(): boolean;
  /** Called exactly once, however the attempt ends. `end` is absent if it was never sent. */
  release?(end?: AttemptEnd): void;
}

/** What `admit` may answer; `undefined` lets the attempt go. */
export type Admission = Permit | Refusal | undefined;

/** Found on the `admit` of a built-in limit, so that neighbouring limits are taken in one step. */
export interface JointAdmit<Context> {
  /** Asked in place of `admit`. `plugins` are those that admit, in order; `index` is this one's. */
  jointly: (
    plugins: readonly Plugin<Context>[],
    index: number,
    context: Context,
    call: PluginCall,
  ) => Awaitable<Admission>;
}

export interface Plugin<Context> {
  /** The name by which `withoutPlugins` drops a built-in plugin. */
  readonly protection?: ProtectionName;
  /**
   * Plugins are asked to `admit` in ascending order, then in list order. Default: 0. The breaker
   * has -2, the cooldown -1, concurrency limits from 1 to 2, and rate limits 3.
   */
  readonly admitOrder?: number;
  /** Before every attempt, the first too. A promise holds the attempt back. */
  admit?(context: Context, call: PluginCall): Awaitable<Admission>;
  /** Runs around the sending, for async context such as a span. Must call `send` once. */
  wrap?<T>(send: () => Promise<T>, call: PluginCall): Promise<T>;
  /** The last word before a wait: a reason ends the call, which keeps its error. */
  veto?(context: WithDelay<Context>, call: PluginCall): PluginReason | undefined;
  /** Observes the start of a call, before any interceptor. */
  onCall?(context: Context, call: PluginCall): void;
  /** Observes an attempt that is about to be sent. */
  onAttempt?(context: Context, call: PluginCall): void;
  /** Observes a wait that is about to begin. It follows `veto` with nothing in between. */
  onRetry?(context: WithDelay<Context>, call: PluginCall): void;
  /** Observes a call's success. */
  onSuccess?(context: Context, call: PluginCall): void;
  /** Observes any other end of a call. */
  onGiveUp?(context: WithReason<Context>, call: PluginCall): void;
}
