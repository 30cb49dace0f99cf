import type { Clock } from '../core/types.js';
import { pointsOf, windowOf, type Limiter } from './limiter.js';
import type { Grant } from './store.js';

/** Assumed of a limiter that does not state its `duration`, in ms. */
const SHORTEST_UNKNOWN_WINDOW = 1000;
/** How long an unused key remembers a window that has not ended, in ms. */
const LONGEST_MEMORY = 3_600_000;

const newWindow = (endsAt: number, tieBreaker = 0) => ({
  endsAt,
  /** From 0 to 1. It orders processes that got equally much of this window. */
  tieBreaker,
  /** The store's counter as last seen. It includes points that were refused. */
  total: 0,
  /** How much of `total` this process asked for. */
  asked: 0,
  /** The points that this process got from the store, and those that it took without the store. */
  granted: 0,
  takenLocally: 0,
  isSpent: false,
});
export type Window = ReturnType<typeof newWindow>;

/** This process's copy of one key's counter. It stands in for the store while that fails. */
export class Counter {
  window = newWindow(-Infinity);
  /** The window just before, if this process saw it. */
  previous?: Window;
  private lastUsedAt = -Infinity;
  /** Redis rounds `duration` to whole seconds, so its windows may be longer than stated. */
  private measuredLength = 0;

  constructor(
    private readonly limiter: Limiter,
    private readonly clock: Clock,
  ) {}

  /** The length of a window, in ms. */
  get length(): number {
    return Math.max(windowOf(this.limiter) ?? SHORTEST_UNKNOWN_WINDOW, this.measuredLength);
  }

  /** Takes in an answer from the store. */
  note({ count, isSpent = false, endsIn, counter }: Grant): void {
    if (!counter || endsIn === undefined) return;
    if (counter.total === counter.added) this.measuredLength = endsIn;
    const window = this.windowEndingAt(this.clock.now() + endsIn);
    window.total = counter.total;
    window.asked += counter.added;
    window.granted += count;
    window.isSpent ||= isSpent;
  }

  /** Takes in a plain reading. A lower one belongs to the next window. */
  see(total: number): void {
    this.window.total = Math.max(this.window.total, total);
  }

  /** Grants points without the store, from what was left when it last answered. */
  takeLocally(wanted: number): Grant {
    const now = this.clock.now();
    const { endsAt } = this.window;
    const window = this.windowEndingAt(now < endsAt ? endsAt : now + this.length);
    const left = (pointsOf(this.limiter) ?? Infinity) - window.total - window.takenLocally;
    const count = Math.max(0, Math.min(wanted, left));
    window.takenLocally += count;
    return { count, isSpent: count >= left, endsIn: window.endsAt - now };
  }

  isIdle(): boolean {
    // A spent window decides how the next one is shared.
    const mattersUntil = this.window.endsAt + (this.window.isSpent ? this.length : 0);
    return this.clock.now() >= Math.min(mattersUntil, this.lastUsedAt + LONGEST_MEMORY);
  }

  /** Answers differ a little on when a window ends, so only a much later end means a new one. */
  private windowEndingAt(endsAt: number): Window {
    const { window, length } = this;
    this.lastUsedAt = this.clock.now();
    if (window.endsAt > -Infinity && !(endsAt - window.endsAt > length / 2)) {
      return Object.assign(window, { endsAt });
    }
    this.previous = this.lastUsedAt < window.endsAt + length ? window : undefined;
    return (this.window = newWindow(endsAt, this.clock.random()));
  }
}
