import { LONGEST_TIMEOUT } from '../../core/clock.js';
import type { Clock } from '../../core/types.js';

const SWEEP_INTERVAL = 1000;
/** With more keys than this, a timer frees their memory even if no further call comes. */
const MANY_KEYS = 1000;
/** The timer stops once no more than this many are left. */
const FEW_KEYS = 100;

/** A plugin's state for each key, made on demand. Later calls drop the states that are idle. */
export class Keyed<State extends { isIdle(): boolean; onDrop?(): void }> {
  readonly states = new Map<string, State>();
  private lastSweep = -Infinity;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly create: (clock: Clock, key: string) => State) {}

  /** Use the state at once: it may be dropped whenever it is idle. */
  get(key: string, clock: Clock): State {
    const now = clock.now();
    // Time jumps back when a test switches clocks.
    if (Math.abs(now - this.lastSweep) >= SWEEP_INTERVAL) {
      this.lastSweep = now;
      this.sweep();
      // With many keys the timer is started again below, in case a test has dropped it.
      if (this.states.size > MANY_KEYS || this.states.size <= FEW_KEYS) this.stopTimer();
    }
    let state = this.states.get(key);
    if (!state) this.states.set(key, (state = this.create(clock, key)));
    if (this.states.size > MANY_KEYS && this.timer === undefined) this.sweepLater(0);
    return state;
  }

  /** A key's state if it has one that is not idle. */
  find(key: string): State | undefined {
    const state = this.states.get(key);
    if (!state?.isIdle()) return state;
    this.states.delete(key);
    state.onDrop?.();
    return undefined;
  }

  /** Drops every idle state. */
  sweep(): void {
    for (const key of this.states.keys()) this.find(key);
  }

  /** The delay grows with the time `waited`, so that running all fake timers comes to an end. */
  private sweepLater(waited: number): void {
    const delay = Math.max(SWEEP_INTERVAL, waited / 10);
    if (delay > LONGEST_TIMEOUT) return;
    this.timer = setTimeout(() => {
      this.sweep();
      this.stopTimer();
      if (this.states.size > FEW_KEYS) this.sweepLater(waited + delay);
    }, delay);
    (this.timer as { unref?(): void } | undefined)?.unref?.();
  }

  private stopTimer(): void {
    if (this.timer !== undefined) clearTimeout(this.timer);
    this.timer = undefined;
  }
}
