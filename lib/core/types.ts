/** A value, or a promise of it. */
export type Awaitable<T> = T | PromiseLike<T>;

/** How an attempt failed. */
export type FailureKind =
  'status' | 'result' | 'connect' | 'network' | 'timeout' | 'canceled' | 'other';

/** The reasons a plugin may give for refusing an attempt or vetoing a retry. */
export type PluginReason = 'budget-exhausted' | 'circuit-open' | 'rate-limited' | 'stopped';

/** The built-in plugins that `withoutPlugins` can drop. */
export const PROTECTIONS = [
  'retryBudget',
  'circuitBreaker',
  'rateLimit',
  'adaptiveRateLimit',
  'concurrencyLimit',
  'sharedCooldown',
  'distributedRateLimit',
  'waitForOnline',
  'hedge',
] as const;
export type ProtectionName = (typeof PROTECTIONS)[number];

/** Why a call ended without success. */
export type GiveUpReason =
  | 'retries-exhausted'
  | 'not-retryable'
  | 'method-not-allowed'
  | 'retry-after-too-long'
  | 'deadline'
  | 'body-not-replayable'
  | 'canceled'
  | PluginReason;

/** One failed attempt. */
export interface FailureRecord {
  readonly kind: FailureKind;
  /** The HTTP status, where there was a response. */
  readonly status?: number;
  /** The error's code, such as `ECONNRESET`. */
  readonly code?: string;
  /** The wait that followed, in ms. Absent when none did. */
  readonly delay?: number;
}

/** Where a call stands, as plain JSON. Found at `config.retryState` on responses and errors. */
export interface RetryState {
  /** The attempt's number, from 1. */
  attempt: number;
  /** Time since the call began, in ms. */
  elapsed: number;
  /** Time spent waiting between attempts, in ms. */
  waited: number;
  /** Time that a limit or another plugin held the call back, in ms. Absent while 0. */
  queued?: number;
  /** Time that `waitForOnline` held the call back, in ms. Absent while 0. */
  offline?: number;
  /** Time spent waiting for `tokenRefresh`, in ms. Absent while 0. */
  refreshing?: number;
  /** Time that attempts spent on the network and at the server, in ms. Absent while 0. */
  inFlight?: number;
  /** The last ten failures, oldest first. */
  history: readonly FailureRecord[];
  /** Set once the call has given up. */
  reason?: GiveUpReason;
  /**
   * Set if the call has given up, and no server can have got any of its attempts. Its absence
   * proves nothing. It is not enumerable, so that it does not travel with a copy of the config.
   */
  unsent?: true;
}

/** The sums in `RetryState` that say why a call was held back. */
export type HoldName = 'queued' | 'offline' | 'refreshing';

/** What every callback is told, whether the work is a request or a function. */
export interface BaseContext {
  /** The attempt that has just ended, from 1; in `onAttempt`, the one about to start. */
  attempt: number;
  /** Time since the call began, in ms. */
  elapsed: number;
  /** How the attempt failed. */
  kind?: FailureKind;
  /** What the attempt threw. */
  error?: unknown;
  /** The wait that the server asked for, in ms. */
  retryAfter?: number;
  /** `true` if the error is a plugin's refusal to send the attempt. */
  refused?: boolean;
  /** The last ten failures, oldest first. */
  history: readonly FailureRecord[];
  /** The clock's random number in [0, 1), for jitter. */
  random: () => number;
}

/** A context once the wait is known. */
export type WithDelay<Context> = Context & {
  /** The wait before the next attempt, in ms. */
  delay: number;
};

/** A context once the call has given up. */
export type WithReason<Context> = Context & { reason: GiveUpReason };

/** The source of time and chance. The default uses `performance.now`, timers and `Math.random`. */
export interface Clock {
  /** A monotonic time in ms. */
  now(): number;
  /** Resolves after `ms`. When `signal` aborts it should drop its timer and reject. */
  sleep(ms: number, signal?: AbortSignal): PromiseLike<void>;
  /** A number in [0, 1). */
  random(): number;
}

/** Running totals for one install. */
export interface RetryStats {
  /** Calls begun. */
  calls: number;
  /** Requests sent, first attempts included. */
  attempts: number;
  /** Requests sent after a call's first. */
  retries: number;
  /** Calls that succeeded on a retry. */
  recovered: number;
  /** Calls that gave up, whether or not a fallback answered. */
  failed: number;
  /** Time spent waiting between attempts, in ms. */
  waited: number;
}
