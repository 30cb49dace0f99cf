// A process with a backlog would take every point as soon as a window opens, and leave none for a
// quiet one. So after a window that ran out while other processes used it too, each process takes
// its points in steps, no faster than the limiter's rate. A process that is alone is never slowed.
import type { Clock } from '../core/types.js';
import { pointsOf, windowOf, type Limiter } from './limiter.js';
import type { Grant } from './store.js';

const STEPS_PER_WINDOW = 8;
/** For how many windows another process is expected back after it was last seen. */
const WINDOWS_REMEMBERED = 5;
/** The longest head start for processes that got little of the last window, in ms. */
const HEAD_START = 20;
/** How long before the end of a spent window its counter is read, in ms. */
const COUNTER_CHECK_BEFORE_END = 100;
/** Assumed of a limiter that does not state its `duration`, in ms. */
const SHORTEST_UNKNOWN_WINDOW = 1000;
/** How long an unused key remembers its part of a longer window, in ms. */
const LONGEST_MEMORY = 60_000;

interface Window {
  endsAt: number;
  /** The points that this process got. */
  taken: number;
  /** How far this process moved the counter. The rest of the counter is other processes. */
  added: number;
  isSpent: boolean;
  /** Whether this process takes its points in steps, to leave some for others. */
  isPaced: boolean;
  /** Whether we know yet if other processes use this window. */
  isChecked: boolean;
  /** Whether some of `taken` was granted locally, while the store was down. */
  isLocal: boolean;
  /** From 0 to 1. It orders processes that got equally much of this window. */
  tieBreaker: number;
}

/** This process's part of one key's window: what it has had, and when it may ask for more. */
export class FairShare {
  private window?: Window;
  private othersSeenAt = -Infinity;
  private lastUsedAt = -Infinity;
  /** Redis rounds `duration` to whole seconds, so its windows may be longer than stated. */
  private measuredLength = 0;

  constructor(
    private readonly limiter: Limiter,
    private readonly clock: Clock,
  ) {}

  /** The most points to ask for next, and the earliest time to ask. */
  nextStep(): { size: number; at: number } {
    const { window, length } = this;
    const points = pointsOf(this.limiter) || 1;
    const size = Math.ceil(points / STEPS_PER_WINDOW);
    if (window?.isPaced && this.clock.now() < window.endsAt) {
      const inStep = window.taken % size;
      const part = Math.min(1, (window.taken - inStep) / points);
      return { size: size - inStep, at: window.endsAt - length * (1 - part) };
    }
    if (!window || !this.isContested()) return { size: Infinity, at: -Infinity };
    // With more processes than steps, those that went without are first in the next window.
    const delay = (HEAD_START * (Math.min(1, window.taken / size) + window.tieBreaker)) / 2;
    return { size, at: window.endsAt + delay };
  }

  /** When to read the counter of a spent window. A process that was refused has moved it too. */
  get counterCheckAt(): number {
    const { window } = this;
    if (!window?.isSpent || window.isChecked || this.clock.now() >= window.endsAt) return Infinity;
    return window.endsAt - Math.min(COUNTER_CHECK_BEFORE_END, this.length / 10);
  }

  /** Takes in a reading of the shared counter. */
  noteCounter(total: number): void {
    if (!this.window) return;
    this.window.isChecked = true;
    if (total > this.window.added) this.othersSeenAt = this.clock.now();
  }

  /** Takes in an answer from the store. */
  noteGrant({ count, isSpent = false, endsIn, counter }: Grant): void {
    if (!counter || endsIn === undefined) return;
    if (counter.total === counter.added) this.measuredLength = endsIn;
    const window = this.windowEndingAt(this.clock.now() + endsIn);
    window.taken += count;
    window.added += counter.added;
    window.isSpent ||= isSpent;
    if (counter.total > window.added) this.noteCounter(counter.total);
  }

  /** Grants points without the store. What the store has granted in this window still counts. */
  takeLocally(wanted: number): Grant {
    const now = this.clock.now();
    const points = pointsOf(this.limiter) ?? Infinity;
    const endsAt = this.window?.endsAt ?? now;
    const window = this.windowEndingAt(now < endsAt ? endsAt : now + this.length);
    const count = Math.max(0, Math.min(wanted, points - window.taken));
    window.taken += count;
    window.isLocal = window.isChecked = true;
    window.isPaced = false;
    return { count, isSpent: window.taken >= points, endsIn: window.endsAt - now };
  }

  isIdle(): boolean {
    const { window } = this;
    if (!window) return true;
    const forgetsAt = window.isLocal ? Infinity : this.lastUsedAt + LONGEST_MEMORY;
    // A spent window decides whether the next one is paced.
    return (
      this.clock.now() >= Math.min(forgetsAt, window.endsAt + (window.isSpent ? this.length : 0))
    );
  }

  private get length(): number {
    return Math.max(windowOf(this.limiter) ?? SHORTEST_UNKNOWN_WINDOW, this.measuredLength);
  }

  /** Whether the window that follows the present one has to be shared out. */
  private isContested(): boolean {
    const { window, length } = this;
    const now = this.clock.now();
    if (!window?.isSpent || now >= window.endsAt + length || length === Infinity) return false;
    return now < this.othersSeenAt + length * WINDOWS_REMEMBERED;
  }

  /** Answers differ a little on when a window ends, so only a much later end means a new one. */
  private windowEndingAt(endsAt: number): Window {
    this.lastUsedAt = this.clock.now();
    if (this.window && !(endsAt - this.window.endsAt > this.length / 2)) {
      this.window.endsAt = endsAt;
      this.window.isPaced &&= endsAt < Infinity;
      return this.window;
    }
    return (this.window = {
      endsAt,
      taken: 0,
      added: 0,
      isSpent: false,
      isPaced: this.isContested() && endsAt < Infinity,
      isChecked: false,
      isLocal: false,
      tieBreaker: this.clock.random(),
    });
  }
}
