import { systemClock } from '../../core/clock.js';
import { observe } from '../../core/observe.js';
import type { Clock } from '../../core/types.js';
import { rethrow } from '../../core/values.js';

/**
 * A policy's clock, made safe for the queue:
 *
 * - It never runs backwards, as time does when a test switches fake timers on or off.
 * - It never shows less than the end of a finished sleep. The mock timers of `node:test` fire
 *   without moving `performance`.
 * - It never throws. All instances share the queue, so one broken clock would stop them all.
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
    const reading = this.read();
    if (reading < this.lastReading) this.correction += this.lastReading - reading;
    this.lastReading = reading;
    return Math.max(reading + this.correction, this.sleptUntil);
  }

  sleep(ms: number, signal?: AbortSignal): PromiseLike<void> {
    const end = this.now() + ms;
    const noteEnd = () => {
      // A user's clock may also end a sleep by resolving when it is aborted.
      if (!signal?.aborted) this.sleptUntil = Math.max(this.sleptUntil, end);
    };
    const useRealTimer = (error: unknown) => {
      if (signal?.aborted) throw error;
      observe('clock.sleep', () => rethrow(error));
      return systemClock.sleep(ms, signal).then(noteEnd);
    };
    try {
      return this.source.sleep(ms, signal).then(noteEnd, useRealTimer);
    } catch (error) {
      return useRealTimer(error);
    }
  }

  random(): number {
    return this.source.random();
  }

  private read(): number {
    try {
      return this.source.now();
    } catch {
      // The calls that use this clock read it too, and fail with its error.
      return this.lastReading;
    }
  }
}
