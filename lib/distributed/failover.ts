import type { Clock } from '../core/types.js';
import type { Pause } from '../plugins/limits/pause.js';
import type { Store } from './store.js';

/** How long a key leaves a store alone after it has failed, in ms. */
const SKIP_FAILED_STORE_FOR = 1000;
/** How long an unused key remembers a failure, so that it is not reported anew, in ms. */
const FAILURE_MEMORY = 60_000;
/** Pauses that end within this many ms of each other are written to the store once. */
const SAME_PAUSE = 100;

/**
 * One key's use of the stores: the limiter's own, and then its insurance. Each key keeps its own
 * failures, so that an error on one leaves the others alone.
 */
export class Failover {
  private readonly failures = new Map<Store, { error: unknown; at: number }>();
  /** When the latest pause to be shared ends. */
  private sharedUntil = -Infinity;
  private isWriteFailureReported = false;

  constructor(
    private readonly key: string,
    private readonly stores: readonly Store[],
    private readonly clock: Clock,
  ) {}

  /** Runs `use` on the first store that works. If none does, it rejects with the last error. */
  async run<T>(use: (store: Store) => Promise<T>): Promise<T> {
    let lastError: unknown;
    for (const store of this.stores) {
      const failure = this.failures.get(store);
      if (failure && this.clock.now() < failure.at + SKIP_FAILED_STORE_FOR) {
        lastError = failure.error;
        continue;
      }
      try {
        const result = await use(store);
        this.failures.delete(store);
        store.health.succeeded();
        return result;
      } catch (error) {
        if (!failure) store.health.failed(error);
        this.failures.set(store, { error, at: this.clock.now() });
        lastError = error;
      }
    }
    throw lastError;
  }

  /**
   * Tells the other processes of a pause that begins now, as soon as the store accepts the write.
   * Returns whether the pause is new: a burst of refusals all ask for the same one.
   */
  sharePause(pause: Pause): boolean {
    const since = this.clock.now();
    if (since + pause.ms < this.sharedUntil + SAME_PAUSE) return false;
    this.sharedUntil = since + pause.ms;
    void this.writePause(pause, since);
    return true;
  }

  isIdle(): boolean {
    return [...this.failures.values()].every(({ at }) => this.clock.now() >= at + FAILURE_MEMORY);
  }

  // A failed write does not count against the store, which may still keep the limit.
  private async writePause(pause: Pause, since: number): Promise<void> {
    if (since + pause.ms < this.sharedUntil) return;
    const elapsed = () => this.clock.now() - since;
    for (const store of this.stores) {
      try {
        await store.writePause(this.key, pause, elapsed);
        if (store !== this.stores[0]) break;
        this.isWriteFailureReported = false;
        return;
      } catch (error) {
        if (!this.isWriteFailureReported && !this.failures.has(store)) store.health.failed(error);
        this.isWriteFailureReported = true;
      }
    }
    // The store counts in whole seconds, so a write on a whole second of the pause ends on time.
    const next = Math.ceil((elapsed() + SAME_PAUSE) / 1000) * 1000;
    if (next >= pause.ms) return;
    const timer: unknown = setTimeout(() => void this.writePause(pause, since), next - elapsed());
    (timer as { unref?(): void }).unref?.();
  }
}
