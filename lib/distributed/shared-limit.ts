import { systemClock } from '../core/clock.js';
import type { Permit, PluginCall, Refusal } from '../core/plugin.js';
import { Resource, type QueueBounds, type WaitingAttempt } from '../plugins/queue/resource.js';
import { pauseAskedBy } from '../plugins/limits/pause.js';
import { pauseTooLong, queueFull, waitTooLong } from '../plugins/shared/refusals.js';
import { LocalPoints, type StoreSettings } from './local-points.js';
import { KeyTurn, type Turns } from './turns.js';

/**
 * One key's shared limit, as the queue sees it. Its room is the points in hand, so an attempt takes
 * it in one step with its other limits. It decides when to ask the store, and who cannot wait.
 */
export class SharedLimit extends Resource {
  private readonly local: LocalPoints;
  private readonly turn: KeyTurn;
  /** Whether a request to the store is under way. */
  private isAsking = false;
  /** While the queue acts on an answer, the answer counts as fresh, however long that takes. */
  private isUsingAnswer = false;
  private permitsOut = 0;
  /** The time that the queue's timer is set for. */
  private wakesAt = Infinity;
  /** When this limit began to be what holds attempts back, on `systemClock`. */
  private holdingSince?: number;
  /** When the first waiting attempt reaches `maxWait`. Found on demand, as it takes a search. */
  private firstMaxWaitAt?: number;

  constructor(
    key: string,
    settings: StoreSettings,
    turns: Turns,
    private readonly queueBounds: Required<QueueBounds>,
  ) {
    // The store keeps real time, so a policy's own clock has no say here.
    super(systemClock, queueBounds);
    this.local = new LocalPoints(key, settings, this.clock);
    this.turn = new KeyTurn(
      turns,
      () => this.nextAttempt(),
      () => this.changed(),
    );
  }

  room(): number {
    const { isPaused, isFresh, points } = this.local;
    return !isPaused && (isFresh || this.isUsingAnswer) ? points : 0;
  }

  take({ maxRetryAfter }: PluginCall): Permit {
    const { local } = this;
    const putBack = local.use();
    this.permitsOut += 1;
    this.turn.end();
    return {
      isStale: () => local.isPaused,
      release: (end) => {
        this.permitsOut -= 1;
        if (!end) putBack();
        const pause = pauseAskedBy(end, maxRetryAfter);
        if (pause && local.beginPause(pause)) this.refuseWhoCannotWait();
      },
    };
  }

  override nextRoomAt(): number {
    return this.wakesAt > this.clock.now() ? this.wakesAt : Infinity;
  }

  override refusal(call: PluginCall): Refusal | undefined {
    return this.refusalOf(call, 0, this.queued >= this.queueBounds.maxQueue);
  }

  /** If attempts lack points, asks the store now or sets the time to ask. */
  override onQueueChange(): void {
    const hasRoom = this.unreserved(this.room()) > 0;
    if (this.wanted === 0 || hasRoom) {
      this.holdingSince = this.firstMaxWaitAt = undefined;
      // A key with room keeps its turn until the wider limits let one of its attempts go.
      this.turn.update();
      return this.wakeAt(Infinity);
    }
    this.holdingSince ??= systemClock.now();
    if (this.isAsking) return;
    const askAt = Math.min(this.askAt(), this.local.looksAt);
    if (this.clock.now() < askAt) {
      this.turn.end();
      this.wakeAt(askAt);
    } else if (this.turn.request()) void this.ask();
    else this.holdingSince = undefined;
  }

  protected isUnused(): boolean {
    return this.permitsOut === 0 && !this.isAsking && this.local.isIdle();
  }

  /** The time before which no attempt can go. */
  private get opensAt(): number {
    const { pause, spent, points } = this.local;
    return Math.max(pause.until, points > 0 ? -Infinity : spent.until);
  }

  /** When to ask the store next. */
  private askAt(): number {
    const { pause, spent, step, points, isFresh } = this.local;
    // There are points, but the pause must be read again before they are used.
    if (points > 0 && !isFresh) return pause.until;
    const earliest = Math.max(pause.until, spent.until);
    // Leave points to other processes until our step, unless that would break `maxQueue` or `maxWait`.
    if (
      step.at <= Math.max(earliest, this.clock.now()) ||
      this.queued > this.queueBounds.maxQueue
    ) {
      return earliest;
    }
    return Math.max(earliest, Math.min(step.at, (this.firstMaxWaitAt ??= this.findFirstMaxWait())));
  }

  private wakeAt(time: number): void {
    if (time === this.wakesAt) return;
    this.wakesAt = time;
    this.changed();
  }

  /** Asks the store, lets attempts go on its answer, and refuses those that cannot wait longer. */
  private async ask(): Promise<void> {
    this.isAsking = true;
    // While there are points in hand, only the pause is read.
    const wanted = () => (this.unreserved(this.local.points) > 0 ? 0 : this.wanted);
    const refusal = await this.local.refill(wanted);
    this.isUsingAnswer = this.local.isFresh;
    this.changed();
    this.isUsingAnswer = false;
    if (refusal) this.refuseWaiting(() => refusal);
    else this.refuseWhoCannotWait();
    // Only now, so that nothing is asked for attempts that are about to be refused.
    this.isAsking = false;
    this.firstMaxWaitAt = undefined;
    this.onQueueChange();
  }

  private refusalOf(call: PluginCall, waited: number, isQueueFull: boolean): Refusal | undefined {
    const { maxWait, maxQueue } = this.queueBounds;
    const { pause, isPaused, spent } = this.local;
    const wait = this.opensAt - this.clock.now();
    // Nobody is refused for waiting for the store's answer, so `maxWait` and `maxQueue` may be 0.
    if (wait <= 0) return undefined;
    const retryAfter = spent.isEndKnown ? wait : undefined;
    if (isPaused && pause.asked > call.maxRetryAfter) return pauseTooLong(retryAfter);
    if (waited + wait > maxWait) return waitTooLong(maxWait, retryAfter);
    return isQueueFull ? queueFull(maxQueue, retryAfter) : undefined;
  }

  private refuseWhoCannotWait(): void {
    if (this.clock.now() >= this.opensAt) return;
    const { maxQueue, maxWait } = this.queueBounds;
    // Nobody can be refused in this case, so skip the search of what may be a long queue.
    if (maxWait === Infinity && this.queued <= maxQueue && !this.local.isPaused) return;
    let kept = 0;
    this.refuseWaiting((attempt) => {
      const { call, countsHere } = attempt;
      const isQueueFull = countsHere && kept >= maxQueue && this.queued > maxQueue;
      const refusal = this.refusalOf(call, this.waitedBy(attempt), isQueueFull);
      if (countsHere && !refusal) kept += 1;
      return refusal;
    });
  }

  private findFirstMaxWait(): number {
    const { maxWait } = this.queueBounds;
    if (maxWait === Infinity) return Infinity;
    const longest = this.waiting().reduce((most, one) => Math.max(most, this.waitedBy(one)), 0);
    return this.clock.now() + maxWait - longest;
  }

  /** How long this limit has held an attempt. Time behind another limit is not for `maxWait`. */
  private waitedBy(attempt: WaitingAttempt): number {
    const { holdingSince } = this;
    if (holdingSince === undefined || !attempt.countsHere) return 0;
    return Math.max(0, systemClock.now() - Math.max(attempt.since, holdingSince));
  }
}
