import { systemClock } from '../core/clock.js';
import type { Permit, PluginCall, Refusal } from '../core/plugin.js';
import { Resource, type QueueBounds } from '../plugins/admission/resource.js';
import type { Waiter } from '../plugins/admission/waiter.js';
import { pauseAskedBy } from '../plugins/support/pause.js';
import { pauseTooLong, queueFull, waitTooLong } from '../plugins/support/refusals.js';
import { Allowance, type Source } from './allowance.js';
import { KeyTurn, type Turns } from './turns.js';

/**
 * One key's shared limit, as the queue sees it. Its room is the points in hand, so an attempt takes
 * it in one step with its other limits. It decides when to ask the store, and who cannot wait.
 */
export class SharedLimit extends Resource {
  private readonly allowance: Allowance;
  private readonly turn: KeyTurn;
  private isAsking = false;
  /** Keeps an answer fresh while the queue acts on it, however long a large queue takes. */
  private isAnswering = false;
  private permitsOut = 0;
  /** The time that the queue's timer is set for. */
  private wakesAt = Infinity;
  /** When this limit began to be what holds attempts back, on `systemClock` like `Waiter.since`. */
  private holdingSince?: number;
  /** When the first waiting attempt reaches `maxWait`. Found on demand, as it takes a search. */
  private firstDueAt?: number;

  constructor(
    key: string,
    source: Source,
    turns: Turns,
    private readonly limits: Required<QueueBounds>,
  ) {
    // The store keeps real time, so a policy's own clock has no say here.
    super(systemClock, limits);
    this.allowance = new Allowance(key, source, this.clock);
    this.turn = new KeyTurn(this, turns, () => this.changed());
  }

  room(): number {
    const { isPaused, isFresh, points } = this.allowance;
    return !isPaused && (isFresh || this.isAnswering) ? points : 0;
  }

  take({ maxRetryAfter }: PluginCall): Permit {
    const { allowance } = this;
    const putBack = allowance.use();
    this.permitsOut += 1;
    this.turn.end();
    return {
      isStale: () => allowance.isPaused,
      release: (end) => {
        this.permitsOut -= 1;
        if (!end) putBack();
        const pause = pauseAskedBy(end, maxRetryAfter);
        if (pause && allowance.beginPause(pause)) this.refuseWhoCannotWait();
      },
    };
  }

  override nextRoomAt(): number {
    return this.wakesAt > this.clock.now() ? this.wakesAt : Infinity;
  }

  override refusal(call: PluginCall): Refusal | undefined {
    return this.refusalOf(call, 0, this.queued >= this.limits.maxQueue);
  }

  override onQueueChange(): void {
    const hasRoom = this.spare(this.room()) > 0;
    if (this.wanted === 0 || hasRoom) {
      this.holdingSince = this.firstDueAt = undefined;
      // A key with room keeps its turn until the wider limits let one of its attempts go.
      this.turn.update();
      return this.wakeAt(Infinity);
    }
    this.holdingSince ??= systemClock.now();
    if (this.isAsking) return;
    const { allowance } = this;
    const askAt = this.askAt();
    const { lastLookAt } = allowance.share;
    const now = this.clock.now();
    if (now < askAt) {
      this.turn.end();
      if (now >= lastLookAt) void this.ask(() => allowance.lookForOthers());
      else this.wakeAt(Math.min(askAt, lastLookAt));
    } else if (this.turn.request()) void this.ask(() => allowance.refill(() => this.shortfall));
    else this.holdingSince = undefined;
  }

  protected isAtRest(): boolean {
    return this.permitsOut === 0 && !this.isAsking && this.allowance.isIdle();
  }

  /** What is left of `points` once the queue has reserved one for an attempt that was overtaken. */
  private spare(points: number): number {
    return this.waitlist?.roomFor(Infinity, points) ?? points;
  }

  /** How many points to ask for. While there are some in hand, only the pause is read. */
  private get shortfall(): number {
    return this.spare(this.allowance.points) > 0 ? 0 : this.wanted;
  }

  /** The time before which no attempt can go. */
  private get opensAt(): number {
    const { pause, spent, points } = this.allowance;
    return Math.max(pause.until, points > 0 ? -Infinity : spent.until);
  }

  private askAt(): number {
    const { pause, spent, share, points, isFresh } = this.allowance;
    if (points > 0 && !isFresh) return pause.until;
    const earliest = Math.max(pause.until, spent.until);
    const turnAt = share.nextStep().at;
    // Giving way to other processes never gets an attempt refused.
    if (turnAt <= Math.max(earliest, this.clock.now()) || this.queued > this.limits.maxQueue) {
      return earliest;
    }
    return Math.max(earliest, Math.min(turnAt, (this.firstDueAt ??= this.findFirstDue())));
  }

  private wakeAt(time: number): void {
    if (time === this.wakesAt) return;
    this.wakesAt = time;
    this.changed();
  }

  private async ask(question: () => Promise<Refusal | undefined>): Promise<void> {
    this.isAsking = true;
    const refusal = await question();
    this.isAnswering = this.allowance.isFresh;
    this.changed();
    this.isAnswering = false;
    if (refusal) this.refuseWaiting(() => refusal);
    else this.refuseWhoCannotWait();
    // Only now, so that nothing is asked for attempts that are about to be refused.
    this.isAsking = false;
    this.firstDueAt = undefined;
    this.onQueueChange();
  }

  private refusalOf(call: PluginCall, waited: number, isQueueFull: boolean): Refusal | undefined {
    const { maxWait, maxQueue } = this.limits;
    const { pause, isPaused, spent } = this.allowance;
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
    const { maxQueue, maxWait } = this.limits;
    // A long queue is not searched in every window for nothing.
    if (maxWait === Infinity && this.queued <= maxQueue && !this.allowance.isPaused) return;
    let kept = 0;
    this.refuseWaiting((waiter) => {
      const isOurs = this.isHolding(waiter);
      const isQueueFull = isOurs && kept >= maxQueue && this.queued > maxQueue;
      const refusal = this.refusalOf(waiter.call, this.waitedBy(waiter), isQueueFull);
      if (isOurs && !refusal) kept += 1;
      return refusal;
    });
  }

  private findFirstDue(): number {
    const { maxWait } = this.limits;
    if (maxWait === Infinity) return Infinity;
    let longest = 0;
    this.refuseWaiting((waiter) => void (longest = Math.max(longest, this.waitedBy(waiter))));
    return this.clock.now() + maxWait - longest;
  }

  /** An attempt in the backlog of another limit's key counts there, and not here. */
  private isHolding({ backlogOf }: Waiter): boolean {
    return !backlogOf || backlogOf.waitlist === this.waitlist;
  }

  /** How long this limit has held an attempt. Time behind another limit is not for `maxWait`. */
  private waitedBy(waiter: Waiter): number {
    const { holdingSince } = this;
    if (holdingSince === undefined || !this.isHolding(waiter)) return 0;
    return Math.max(0, systemClock.now() - Math.max(waiter.since, holdingSince));
  }
}
