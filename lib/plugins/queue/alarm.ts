import { createAbortController } from '../../core/abort-controller.js';
import type { Clock } from '../../core/types.js';
import { ignore } from '../../core/values.js';

const SHORTEST_SLEEP = 0.001;
/** Aborting without a reason makes an error with a stack, which is slow. */
const CLEARED = 'cleared';

/** A timer on any clock that can be brought forward. Clear it, so that an idle process can exit. */
export class Alarm {
  private pending?: { at: number; timer: AbortController; spare?: AbortController };

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => void,
  ) {}

  /** Rings at time `at`, or sooner if it is already set for sooner. */
  setFor(at: number): void {
    if (this.pending && this.pending.at <= at) return;
    this.clear();
    this.pending = { at, timer: this.startTimer(at) };
  }

  /**
   * Starts a second timer, in case the first has been dropped. The first stays, because under mock
   * timers that leave the clock real, starting again would lose the time that has passed.
   */
  backUp(): void {
    if (!this.pending) return;
    this.pending.spare?.abort(CLEARED);
    this.pending.spare = this.startTimer(this.pending.at);
  }

  clear(): void {
    this.pending?.timer.abort(CLEARED);
    this.pending?.spare?.abort(CLEARED);
    this.pending = undefined;
  }

  private startTimer(at: number): AbortController {
    const timer = createAbortController();
    // Never so short that rounding could keep a virtual clock from reaching `at`.
    const ms = Math.max(SHORTEST_SLEEP, at - this.clock.now());
    this.clock.sleep(ms, timer.signal).then(() => {
      if (timer.signal.aborted) return;
      this.clear();
      this.ring();
    }, ignore);
    return timer;
  }
}
