import { isCanceled, type CancelSource } from './cancellation.js';
import { race } from './race.js';
import type { Awaitable, Clock, GiveUpReason } from './types.js';
import { isThenable, rethrow } from './values.js';

/** An end that the call is brought to from outside its attempts, before it is made an error. */
export interface Halt {
  reason: GiveUpReason;
  message: string;
  code?: string;
  cause?: unknown;
}

/** How long a step may take when it only helps to deliver a call that is already over, in ms. */
export const GRACE = 250;

/**
 * What can cut one call short: its deadline and its caller. Timers and listeners exist only while
 * a step is being awaited, so a call has nothing to clean up when it ends.
 */
export class Bounds {
  sources: readonly CancelSource[] = [];
  /** Set, and thrown, when the call is cut short or refused. */
  halt?: Halt;
  private controller?: AbortController;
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
    return this.halt?.reason === 'deadline' ? 0 : this.deadline - this.elapsed;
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
    return (this.controller ??= new AbortController()).signal;
  }

  /** Records the halt and returns it, to be thrown. */
  stop(halt: Halt): Halt {
    this.halt = halt;
    this.controller?.abort(this.canceledBy?.reason);
    return halt;
  }

  /** Throws the halt unless the call may still send something. */
  assertOpen(): void {
    if (this.halt) throw this.halt;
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
  limit<T>(work: PromiseLike<T>, onCut: (halt: Halt) => T): Promise<T> {
    const { remaining } = this;
    return race(work, remaining > 0 ? remaining : GRACE, () => onCut(this.cut()));
  }

  /** Halts a call that is cancelled or, failing that, out of time. */
  cut(): Halt {
    if (this.canceledBy) return this.stop({ reason: 'canceled', message: 'canceled' });
    const message = `deadline of ${this.deadline}ms exceeded`;
    return this.stop({ reason: 'deadline', code: 'ETIMEDOUT', message });
  }
}
