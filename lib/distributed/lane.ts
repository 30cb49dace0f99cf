// The store keeps real time, so a policy's own clock has no say here.
import { systemClock as clock } from '../core/clock.js';
import type { Admission, Permit, PluginCall } from '../core/plugin.js';
import type { Awaitable } from '../core/types.js';
import { Alarm } from '../plugins/support/alarm.js';
import { pauseAskedBy, type Pause } from '../plugins/support/pause.js';
import { Queue } from '../plugins/support/queue.js';
import { pauseTooLong, queueFull, rateLimited, waitTooLong } from '../plugins/support/refusals.js';
import type { StoreHealth } from './health.js';
import type { Store } from './store.js';

export interface LaneSettings {
  store: Store;
  health: StoreHealth;
  maxWait: number;
  maxQueue: number;
  onStoreError: 'allow' | 'reject';
}

/** Pauses that end within this many ms of each other are written to the store once. */
const SAME_PAUSE = 100;

interface Waiter {
  since: number;
  maxRetryAfter: number;
}

/** This process's queue for one key. It asks the store on behalf of all who wait in it. */
export class Lane {
  private readonly queue = new Queue<Waiter>(() => this.serve());
  private readonly alarm = new Alarm(clock, () => this.serve());
  private isAsking = false;
  private permitsOut = 0;
  // What is known from the store, kept here so that it need not be asked again.
  private spentUntil = -Infinity;
  private pausedUntil = -Infinity;
  private asked = 0;
  private sharedUntil = -Infinity;

  constructor(
    private readonly key: string,
    private readonly settings: LaneSettings,
  ) {}

  admit({ signal, maxRetryAfter }: PluginCall): Awaitable<Admission> {
    const waiter = { since: clock.now(), maxRetryAfter };
    const refusal = this.refusalOf(waiter);
    if (refusal) return refusal;
    const { maxQueue } = this.settings;
    // Even an attempt that need not wait stands in the queue while the store is asked.
    if (waiter.since < this.opensAt && this.queue.size >= maxQueue) return queueFull(maxQueue);
    const turn = this.queue.join(signal, waiter);
    this.serve();
    return turn;
  }

  isIdle(): boolean {
    const isUnused = this.queue.size + this.permitsOut === 0 && !this.isAsking;
    return isUnused && clock.now() >= this.opensAt;
  }

  private get opensAt(): number {
    return Math.max(this.spentUntil, this.pausedUntil);
  }

  private refusalOf({ since, maxRetryAfter }: Waiter): Admission {
    const now = clock.now();
    const { maxWait } = this.settings;
    if (now < this.pausedUntil && this.asked > maxRetryAfter) return pauseTooLong();
    return this.opensAt > Math.max(now, since + maxWait) ? waitTooLong(maxWait) : undefined;
  }

  private serve(): void {
    if (this.queue.size === 0) this.alarm.clear();
    else if (clock.now() < this.opensAt) this.alarm.setFor(this.opensAt);
    else if (!this.isAsking) void this.askStore();
  }

  private async askStore(): Promise<void> {
    const { store, health } = this.settings;
    const failure = health.recentFailure();
    if (failure) return this.answerWithoutStore(failure.error);
    this.isAsking = true;
    try {
      const pause = await store.readPause(this.key);
      if (pause) this.notePause(pause);
      else if (this.queue.size > 0) {
        const { count, wait } = await store.take(this.key, this.queue.size);
        this.spentUntil = clock.now() + wait;
        this.letGo(count);
      }
      health.answered();
    } catch (error) {
      health.failed(error);
      this.answerWithoutStore(error);
    }
    this.isAsking = false;
    if (clock.now() < this.opensAt) this.refuseWhoCannotWait();
    this.serve();
  }

  private refuseWhoCannotWait(): void {
    const { maxQueue } = this.settings;
    let kept = 0;
    this.queue.answerWhere(
      (waiter) => this.refusalOf(waiter) ?? (++kept > maxQueue ? queueFull(maxQueue) : undefined),
    );
  }

  private answerWithoutStore(cause: unknown): void {
    if (this.settings.onStoreError === 'allow') this.letGo(this.queue.size);
    else this.queue.answerWhere(() => ({ ...rateLimited('the rate limit store is down'), cause }));
  }

  private letGo(count: number): void {
    // A pause may have begun here while the store was being asked.
    if (clock.now() < this.pausedUntil) return;
    for (let i = 0; i < count; i++) this.queue.answerFirst((waiter) => this.permit(waiter));
  }

  private permit({ maxRetryAfter }: Waiter): Permit {
    this.permitsOut += 1;
    return {
      release: (end) => {
        this.permitsOut -= 1;
        // The token of an attempt that was not sent after all goes to the next in line.
        if (!end) this.letGo(1);
        const pause = pauseAskedBy(end, maxRetryAfter);
        if (pause) this.begin(pause);
        this.serve();
      },
    };
  }

  private notePause({ ms, asked }: Pause): void {
    const until = clock.now() + ms;
    if (until <= this.pausedUntil) return;
    this.pausedUntil = until;
    this.asked = asked;
  }

  /** Starts a pause that this process has heard of first, and tells the others. */
  private begin(pause: Pause): void {
    const { store, health } = this.settings;
    this.notePause(pause);
    // A burst of refusals all say the same thing.
    if (this.pausedUntil < this.sharedUntil + SAME_PAUSE) return;
    this.sharedUntil = this.pausedUntil;
    this.refuseWhoCannotWait();
    if (health.recentFailure()) return;
    store.writePause(this.key, pause).catch((error: unknown) => health.failed(error));
  }
}
