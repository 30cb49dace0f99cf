import { createAbortController } from './abort-controller.js';
import { isCanceled, type CancelSource } from './cancellation.js';
import { race } from './race.js';
import type { Awaitable, Clock, GiveUpReason } from './types.js';
import { isThenable, rethrow } from './values.js';

/** An end that the call is brought to from outside its attempts, before it is made an error. */
export interface Abort {
  reason: GiveUpReason;
  message: string;
  code?: string;
  cause?: unknown;
  retryAfter?: number;
}

/** How long a step may take when it only helps to deliver a call that is already over, in ms. */
export const GRACE = 250;

/**
 * What can cut one call short: its deadline and its caller. Timers and listeners exist only while
 * a step is being awaited, so a call has nothing to clean up when it ends.
 */
export class CallController {
  sources: readonly CancelSource[] = [];
  /** Set, and thrown, when the call is cut short or refused. */
  aborted?: Abort;
  private abortController?: AbortController;
  private readonly started: number;

  constructor(
    private readonly clock: Clock,
    private readonly deadline: number,
  ) {
    this.started = clock.now();
  }

  get elapsed(): number {
    return this.clock.now() - this.started;
  }

  /** Time left until the deadline, in ms. */
  get remaining(): number {
    return this.aborted?.reason === 'deadline' ? 0 : this.deadline - this.elapsed;
  }

  /** A fallback may take what is left, and gets `GRACE` even when nothing is. */
  get timeForFallback(): number {
    return Math.max(this.remaining, GRACE);
  }

  get canceledBy(): CancelSource | undefined {
    return this.sources.find(isCanceled);
  }

  /** Aborts on a halt. Made on demand, since most calls never need it. */
  get signal(): AbortSignal {
    return (this.abortController ??= createAbortController()).signal;
  }

  /** Records the halt and returns it, to be thrown. */
  abort(aborted: Abort): Abort {
    this.aborted = aborted;
    this.abortController?.abort(this.canceledBy?.reason);
    return aborted;
  }

  /** Throws the halt unless the call may still send something. */
  throwIfAborted(): void {
    if (this.aborted) throw this.aborted;
    if (this.canceledBy || this.remaining <= 0) throw this.cut();
  }

  /** Runs a step of the call, which cancellation ends, and so does the deadline if it is `timed`. */
  run<T>(step: () => Awaitable<T>, timed = true): Awaitable<T> {
    if (this.canceledBy) throw this.cut();
    const work = step();
    return isThenable(work) ? this.hold(work, timed) : work;
  }

  /** The same for work that has already begun. */
  hold<T>(work: PromiseLike<T>, timed = true): Promise<T> {
    return race(work, timed ? this.remaining : Infinity, () => rethrow(this.cut()), this.sources);
  }

  /**
   * Holds work to the deadline alone, and settles as `onCut` does if it is late. Work that begins
   * after the deadline gets `GRACE`.
   */
  limit<T>(work: PromiseLike<T>, onCut: (aborted: Abort) => T): Promise<T> {
    const { remaining } = this;
    return race(work, remaining > 0 ? remaining : GRACE, () => onCut(this.cut()));
  }

  /** Halts a call that is cancelled or, failing that, out of time. */
  cut(): Abort {
    if (this.canceledBy) return this.abort({ reason: 'canceled', message: 'canceled' });
    const message = `deadline of ${this.deadline}ms exceeded`;
    return this.abort({ reason: 'deadline', code: 'ETIMEDOUT', message });
  }
}
