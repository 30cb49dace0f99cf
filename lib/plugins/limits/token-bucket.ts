import type { Permit, PluginCall } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { Resource, type QueueBounds } from '../queue/resource.js';

/** Timers fire a little late. Up to this many ms are made up for, or high rates would fall short. */
const TIMER_SLACK = 4;
/** Absorbs rounding in sums of intervals, in ms. */
const EPSILON = 1e-6;

/** Gains a token every `interval` ms, and saves up to `burst` of them. */
export class TokenBucket extends Resource {
  /** When the oldest unused token appeared, or the next one will. */
  protected nextToken = -Infinity;

  constructor(
    clock: Clock,
    bounds: QueueBounds,
    protected interval: number,
    private readonly burst: number,
  ) {
    super(clock, bounds);
  }

  room(): number {
    return this.tokensAt(this.clock.now());
  }

  take(call: PluginCall): Permit;
  take(): Permit {
    const takenAt = this.clock.now();
    const { interval } = this;
    const nextToken = (this.nextToken = this.oldestTokenAt(takenAt) + interval);
    return {
      release: (end) => {
        // The token of an attempt that was not sent goes back, unless later ones have been spaced
        // from it: the next attempt would then follow the last too closely.
        const isFresh = this.nextToken === nextToken || this.clock.now() - takenAt < interval;
        if (!end && isFresh) this.nextToken -= Math.min(interval, this.interval);
      },
    };
  }

  override nextRoomAt(): number {
    const now = this.clock.now();
    const tokens = this.tokensAt(now);
    return tokens < this.burst ? this.oldestTokenAt(now) + tokens * this.interval : Infinity;
  }

  override expectedWait(ahead: number): number {
    const now = this.clock.now();
    return this.oldestTokenAt(now) + ahead * this.interval - now - EPSILON;
  }

  protected isUnused(): boolean {
    return this.room() >= this.burst;
  }

  private oldestTokenAt(now: number): number {
    const slack = Math.min(this.waitlist?.lateness ?? 0, TIMER_SLACK);
    return Math.max(this.nextToken, now - (this.burst - 1) * this.interval - slack);
  }

  private tokensAt(now: number): number {
    const age = now - this.oldestTokenAt(now) + EPSILON;
    return Math.max(0, Math.floor(age / this.interval) + 1);
  }
}
