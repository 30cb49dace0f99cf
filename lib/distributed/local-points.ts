import type { Refusal } from '../core/plugin.js';
import type { Clock } from '../core/types.js';
import type { Pause } from '../plugins/limits/pause.js';
import { rateLimited } from '../plugins/shared/refusals.js';
import { Counter } from './counter.js';
import { Failover } from './failover.js';
import { nextStep } from './fair-share.js';
import { pointsOf, type Limiter } from './limiter.js';
import type { Grant, Store } from './store.js';

/** What all keys of one plugin share. */
export interface StoreSettings {
  limiter: Limiter;
  /** The limiter's own store, and then those of its insurance. */
  stores: readonly Store[];
  onStoreError: 'local' | 'allow' | 'reject';
}

/** A reading of the pause is trusted for this many ms, plus `FRESH_ROUND_TRIPS` round trips. */
const FRESH_FOR = 10;
/** An attempt may need two shared limits, and the first reading must last until the second comes. */
const FRESH_ROUND_TRIPS = 3;
/** Keep a counter that is about to expire, or never will, from being polled in a tight loop. */
const SHORTEST_WAIT = 5;
const WAIT_WITHOUT_EXPIRY = 1000;
/** A spent counter is read this many ms before it expires, to see what others have asked for. */
const LAST_LOOK = 100;

/** The points that this process holds for one key, and what it has learnt from the store. */
export class LocalPoints {
  /** The longest pause that is known. */
  pause = { until: -Infinity, asked: 0 };
  /** Until when the store has no more points. If they never expire, it is when to ask again. */
  spent = { until: -Infinity, isEndKnown: true };
  /** When to `refill` although the window is spent, for the last look at its counter. */
  looksAt = Infinity;
  private readonly failover: Failover;
  private readonly counter: Counter;
  /** The points that were last fetched. */
  private batch = { size: 0, left: 0, expiresAt: -Infinity };
  private largestBatch = Infinity;
  private freshUntil = -Infinity;

  constructor(
    private readonly key: string,
    private readonly settings: StoreSettings,
    private readonly clock: Clock,
  ) {
    this.failover = new Failover(key, settings.stores, clock);
    this.counter = new Counter(settings.limiter, clock);
  }

  /** The points in hand. They expire with the window that they were counted in. */
  get points(): number {
    return this.clock.now() < this.batch.expiresAt ? this.batch.left : 0;
  }

  get isPaused(): boolean {
    return this.clock.now() < this.pause.until;
  }

  /** Whether the store was asked so recently that another process is unlikely to know of a pause. */
  get isFresh(): boolean {
    return this.clock.now() < this.freshUntil;
  }

  /** This process's next part of the window. */
  get step(): { size: number; at: number } {
    return nextStep(this.counter, pointsOf(this.settings.limiter) ?? 0, this.clock.now());
  }

  /** Uses a point, and returns the function that puts it back. */
  use(): () => void {
    const { expiresAt } = this.batch;
    this.batch.left -= 1;
    return () => {
      if (this.clock.now() < expiresAt) this.batch.left += 1;
    };
  }

  /** Starts a pause that this process has heard of, and tells the others. Returns whether it is new. */
  beginPause(pause: Pause): boolean {
    return this.notePause(pause) && this.failover.sharePause(pause);
  }

  /**
   * Reads the pause, and then asks for as many points as are `wanted` by that time. It never
   * rejects. It resolves with a refusal if nobody should go on waiting.
   */
  async refill(wanted: () => number): Promise<Refusal | undefined> {
    const { clock, key, counter } = this;
    const start = clock.now();
    const isLastLook = start >= this.looksAt;
    if (isLastLook) this.looksAt = Infinity;
    let grant: Grant | undefined;
    try {
      grant = await this.failover.run(async (store) => {
        const pause = await store.readPause(key);
        if (pause) this.notePause(pause);
        const size = this.batchSize(wanted());
        if (size === 0 && isLastLook) counter.see(await store.readCounter(key));
        return size > 0 ? store.take(key, size) : undefined;
      });
      if (grant) counter.note(grant);
      if (grant?.isSpent) this.looksAt = counter.window.endsAt - LAST_LOOK;
    } catch (cause) {
      const { onStoreError } = this.settings;
      if (onStoreError === 'reject')
        return { ...rateLimited('the rate limit store is down'), cause };
      const count = this.batchSize(wanted());
      if (count > 0) grant = onStoreError === 'local' ? counter.takeLocally(count) : { count };
    }
    const now = clock.now();
    this.freshUntil = now + FRESH_FOR + (now - start) * FRESH_ROUND_TRIPS;
    if (grant) this.accept(grant);
    return grant?.isBlacklisted ? rateLimited('the limiter allows none') : undefined;
  }

  isIdle(): boolean {
    const isOpen = !this.isPaused && this.clock.now() >= this.spent.until;
    return isOpen && this.counter.isIdle() && this.failover.isIdle();
  }

  private batchSize(wanted: number): number {
    if (this.isPaused || this.clock.now() < this.spent.until) return 0;
    const { size, left } = this.batch;
    // Points that expire while another limit holds our attempts are lost to the other processes.
    // So a batch is cut to what the last one could use, and doubles again while all is used.
    if (left > this.points) this.largestBatch = Math.max(1, size - left);
    else if (left === 0 && size >= this.largestBatch) this.largestBatch *= 2;
    return Math.min(wanted, this.largestBatch, this.step.size);
  }

  private accept({ count, isSpent, endsIn = 0 }: Grant): void {
    const now = this.clock.now();
    const size = this.points + count;
    this.batch = { size, left: size, expiresAt: endsIn > 0 ? now + endsIn : this.freshUntil };
    const isEndKnown = !isSpent || endsIn < Infinity;
    const wait = isEndKnown ? Math.max(SHORTEST_WAIT, endsIn) : WAIT_WITHOUT_EXPIRY;
    this.spent = { until: isSpent ? now + wait : -Infinity, isEndKnown };
  }

  /** Returns whether the pause outlasts the one that was known. */
  private notePause({ ms, asked }: Pause): boolean {
    const until = this.clock.now() + ms;
    if (until <= this.pause.until) return false;
    this.pause = { until, asked };
    return true;
  }
}
