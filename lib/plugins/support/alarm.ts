import type { Clock } from '../../core/types.js';
import { ignore } from '../../core/values.js';

const SHORTEST_SLEEP = 0.001;

/** The one timer of a queue. It is cleared with the queue, so that an idle process can exit. */
export class Alarm {
  private pending?: { at: number; controller: AbortController };

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => void,
  ) {}

  /** Rings at time `at`, or sooner if it is already set for sooner. */
  setFor(at: number): void {
    if (this.pending && this.pending.at <= at) return;
    this.clear();
    const pending = (this.pending = { at, controller: new AbortController() });
    // Never so short that rounding could keep a virtual clock from reaching `at`.
    const ms = Math.max(SHORTEST_SLEEP, at - this.clock.now());
    this.clock.sleep(ms, pending.controller.signal).then(() => {
      if (this.pending !== pending) return;
      this.pending = undefined;
      this.ring();
    }, ignore);
  }

  clear(): void {
    this.pending?.controller.abort();
    this.pending = undefined;
  }
}
