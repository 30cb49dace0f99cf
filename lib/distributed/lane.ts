import type { Admission, Permit, PluginCall } from '../core/plugin.js';
import type { Awaitable, Clock } from '../core/types.js';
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
  private readonly alarm: Alarm;
  private isAsking = false;
  private permitsOut = 0;
  // What is known from the store, kept here so that it need not be asked again.
  private spentUntil = -Infinity;
  private pausedUntil = -Infinity;
  private refusesUntil = -Infinity;
  private sharedUntil = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly key: string,
    private readonly settings: LaneSettings,
  ) {
    this.alarm = new Alarm(clock, () => this.serve());
  }

  admit({ signal, maxRetryAfter }: PluginCall): Awaitable<Admission> {
    const waiter = { since: this.clock.now(), maxRetryAfter };
    const refusal = this.refusalOf(waiter);
    if (refusal) return refusal;
    const { maxQueue } = this.settings;
    // Even an attempt that need not wait stands in the queue while the store is asked.
    const mustWait = this.queue.size > 0 || waiter.since < this.opensAt;
    if (mustWait && this.queue.size >= maxQueue) return queueFull(maxQueue);
    const turn = this.queue.join(signal, waiter);
    this.serve();
    return turn;
  }

  isIdle(): boolean {
    const isUnused = this.queue.size + this.permitsOut === 0 && !this.isAsking;
    return isUnused && this.clock.now() >= this.opensAt;
  }

  private get opensAt(): number {
    return Math.max(this.spentUntil, this.pausedUntil);
  }

  private refusalOf({ since, maxRetryAfter }: Waiter): Admission {
    const now = this.clock.now();
    const { maxWait } = this.settings;
    if (now < this.refusesUntil || this.pausedUntil > now + maxRetryAfter) return pauseTooLong();
    return this.opensAt > Math.max(now, since + maxWait) ? waitTooLong(maxWait) : undefined;
  }

  private serve(): void {
    if (this.queue.size === 0) this.alarm.clear();
    else if (this.clock.now() < this.opensAt) this.alarm.setFor(this.opensAt);
    else if (!this.isAsking) void this.askStore();
  }

  private async askStore(): Promise<void> {
    const { store, health } = this.settings;
    const failure = health.recentFailure(this.clock);
    if (failure) return this.answerWithoutStore(failure.error);
    this.isAsking = true;
    try {
      const pause = await store.readPause(this.key);
      if (pause) this.notePause(pause);
      else if (this.queue.size > 0) {
        const { count, wait } = await store.take(this.key, this.queue.size);
        this.spentUntil = this.clock.now() + wait;
        this.letGo(count);
      }
      health.answered();
    } catch (error) {
      health.failed(error, this.clock);
      this.answerWithoutStore(error);
    }
    this.isAsking = false;
    if (this.clock.now() < this.opensAt) this.queue.answerWhere((waiter) => this.refusalOf(waiter));
    this.serve();
  }

  private answerWithoutStore(cause: unknown): void {
    if (this.settings.onStoreError === 'allow') this.letGo(this.queue.size);
    else this.queue.answerWhere(() => ({ ...rateLimited('the rate limit store is down'), cause }));
  }

  private letGo(count: number): void {
    // A pause may have begun here while the store was being asked.
    if (this.clock.now() < this.pausedUntil) return;
    for (let i = 0; i < count; i++) this.queue.answerFirst((waiter) => this.permit(waiter));
  }

  private permit({ maxRetryAfter }: Waiter): Permit {
    this.permitsOut += 1;
    return {
      release: (end) => {
        this.permitsOut -= 1;
        const pause = pauseAskedBy(end, maxRetryAfter);
        if (!pause) return;
        this.notePause(pause);
        this.share(pause, maxRetryAfter);
        if (pause.refuses) this.queue.answerWhere(pauseTooLong);
        this.serve();
      },
    };
  }

  private notePause({ ms, refuses }: Pause): void {
    const until = this.clock.now() + ms;
    this.pausedUntil = Math.max(this.pausedUntil, until);
    if (refuses) this.refusesUntil = Math.max(this.refusesUntil, until);
  }

  private share(pause: Pause, longest: number): void {
    const { store, health } = this.settings;
    const until = this.clock.now() + pause.ms;
    // A burst of refusals all say the same thing.
    if (until < this.sharedUntil + SAME_PAUSE || health.recentFailure(this.clock)) return;
    this.sharedUntil = until;
    store.writePause(this.key, pause, longest).catch((error: unknown) => {
      health.failed(error, this.clock);
    });
  }
}
