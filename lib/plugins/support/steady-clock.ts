import { systemClock } from '../../core/clock.js';
import type { Clock } from '../../core/types.js';

/**
 * A clock that never runs backwards, and never shows less than the end of a finished sleep.
 * Switching fake timers on or off makes time jump back, and the mock timers of `node:test` fire
 * without moving `performance`. Either would otherwise leave a queue waiting.
 */
export class SteadyClock implements Clock {
  private lastReading = -Infinity;
  private correction = 0;
  private sleptUntil = -Infinity;

  constructor(private readonly source: Clock) {}

  /** Whether sleeping uses `setTimeout`, which a test can replace. */
  get usesGlobalTimers(): boolean {
    return this.source === systemClock;
  }

  now(): number {
    const reading = this.source.now();
    if (reading < this.lastReading) this.correction += this.lastReading - reading;
    this.lastReading = reading;
    return Math.max(reading + this.correction, this.sleptUntil);
  }

  sleep(ms: number, signal?: AbortSignal): PromiseLike<void> {
    const end = this.now() + ms;
    return this.source.sleep(ms, signal).then(() => {
      // A user's clock may also end a sleep by resolving when it is aborted.
      if (!signal?.aborted) this.sleptUntil = Math.max(this.sleptUntil, end);
    });
  }

  random(): number {
    return this.source.random();
  }
}
