import type { Clock } from '../../core/types.js';

const SWEEP_INTERVAL = 1000;

/** A plugin's state for each key, made on demand and dropped once it is idle. */
export class Keyed<State extends { isIdle(): boolean; onDrop?(): void }> {
  readonly states = new Map<string, State>();
  private lastSweep = -Infinity;
  private hasTimer = false;

  constructor(private readonly create: (clock: Clock, key: string) => State) {}

  /** Use the state at once: it may be dropped whenever it is idle. */
  get(key: string, clock: Clock): State {
    // The timer below runs on real time, which an injected clock may outpace.
    const now = clock.now();
    if (now - this.lastSweep >= SWEEP_INTERVAL) {
      this.lastSweep = now;
      this.sweep();
    }
    let state = this.states.get(key);
    if (!state) this.states.set(key, (state = this.create(clock, key)));
    this.keepSweeping();
    return state;
  }

  private sweep(): void {
    for (const [key, state] of this.states) {
      if (!state.isIdle()) continue;
      this.states.delete(key);
      state.onDrop?.();
    }
  }

  private keepSweeping(): void {
    if (this.hasTimer || this.states.size === 0) return;
    this.hasTimer = true;
    const timer: unknown = setTimeout(() => {
      this.hasTimer = false;
      this.sweep();
      this.keepSweeping();
    }, SWEEP_INTERVAL);
    (timer as { unref?(): void }).unref?.();
  }
}
