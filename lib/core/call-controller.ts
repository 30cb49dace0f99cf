import { createAbortController } from './abort-controller.js';
import { isCanceled, type CancelSource } from './cancellation.js';
import { race } from './race.js';
import type { Awaitable, Clock, GiveUpReason } from './types.js';
import { isThenable, rethrow } from './values.js';

/** Why a call was aborted. It is thrown inside the engine, and made an error for the caller. */
export interface Abort {
  reason: GiveUpReason;
  message: string;
  code?: string;
  cause?: unknown;
  retryAfter?: number;
  /** Set if something has failed, such as the body's stream, so that this is no plugin's refusal. */
  isFailure?: boolean;
}

/** Gives an error the abort's `code`, and its `cause` and `retryAfter` where it has them. */
export const withAbortFields = (error: Error, { code, cause, retryAfter }: Abort): Error =>
  Object.assign(
    error,
    { code },
    cause ? { cause } : {},
    retryAfter === undefined ? {} : { retryAfter },
  );

/** After the deadline, how long an interceptor or a fallback may take to shape the result, in ms. */
export const GRACE = 250;

/**
 * The `AbortController` of one call. The deadline, the caller, `handle.stop()` and a plugin's
 * refusal can abort it. Timers and listeners exist only while a step is awaited, so a call has
 * nothing to clean up.
 */
export class CallController {
  /** The signals and cancel tokens that cancel the call. */
  sources: readonly CancelSource[] = [];
  /** Fires at `handle.stop()`. It is set only while a retry is yet to be sent. */
  stopSignal?: CancelSource;
  aborted?: Abort;
  private abortController?: AbortController;
  private readonly started: number;

  constructor(
    private readonly clock: Clock,
    public deadline: number,
  ) {
    this.started = clock.now();
  }

  get elapsed(): number {
    return this.clock.now() - this.started;
  }

  /** Time left until the deadline, in ms. */
  get remaining(): number {
    if (this.deadline === Infinity) return Infinity;
    return this.aborted?.reason === 'deadline' ? 0 : this.deadline - this.elapsed;
  }

  /** A fallback may take what is left, and gets `GRACE` even when nothing is. */
  get timeForFallback(): number {
    return Math.max(this.remaining, GRACE);
  }

  get canceledBy(): CancelSource | undefined {
    return this.sources.find(isCanceled);
  }

  /** Made on demand, since a signal is slow to make and most calls never need it. */
  get signal(): AbortSignal {
    return (this.abortController ??= createAbortController()).signal;
  }

  /** Aborts the call, and returns `abort` to be thrown. */
  abort(abort: Abort): Abort {
    this.aborted = abort;
    this.abortController?.abort(this.canceledBy?.reason);
    return abort;
  }

  /** Aborts a call that has been cancelled or stopped or, failing that, has met its deadline. */
  interrupt(): Abort {
    if (this.canceledBy) return this.abort({ reason: 'canceled', message: 'canceled' });
    if (this.stopSignal?.aborted) {
      return this.abort({ reason: 'stopped', message: 'Request not sent: retries were stopped' });
    }
    const message = `deadline of ${this.deadline}ms exceeded`;
    return this.abort({ reason: 'deadline', code: 'ETIMEDOUT', message });
  }

  /** Throws unless the call may still send something. */
  throwIfAborted(): void {
    if (this.aborted) throw this.aborted;
    if (this.canceledBy || this.stopSignal?.aborted || this.remaining <= 0) throw this.interrupt();
  }

  /** Runs a step, such as a hook. A cancellation ends it, and so does `timeLimit`. */
  run<T>(step: () => Awaitable<T>, timeLimit?: number): Awaitable<T> {
    if (this.canceledBy) throw this.interrupt();
    const pending = step();
    return isThenable(pending) ? this.hold(pending, timeLimit) : pending;
  }

  /** Waits for a step that has begun. `timeLimit` defaults to what the deadline leaves. */
  hold<T>(pending: PromiseLike<T>, timeLimit = this.remaining): Promise<T> {
    const sources = this.sources.concat(this.stopSignal ?? []);
    return race(pending, timeLimit, () => rethrow(this.interrupt()), sources);
  }

  /**
   * Waits for a step that a cancellation does not end, such as an interceptor. If the deadline
   * comes first, it settles as `onLate` does. A step that begins after the deadline gets `GRACE`.
   */
  withinDeadline<T>(pending: PromiseLike<T>, onLate: (abort: Abort) => T): Promise<T> {
    const { remaining } = this;
    return race(pending, remaining > 0 ? remaining : GRACE, () => onLate(this.interrupt()));
  }
}
