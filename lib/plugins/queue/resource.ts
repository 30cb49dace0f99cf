import type { Permit, PluginCall, Refusal } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { DEFAULT_MAX_QUEUE } from '../shared/options.js';
import { queueFull, waitTooLong } from '../shared/refusals.js';
import { SteadyClock } from './steady-clock.js';
import type { Claimable, QueuedAttempt, Waitlist } from './waitlist.js';

/** The options that bound a resource's queue. */
export interface QueueBounds {
  maxQueue?: number;
  maxWait?: number;
}

/** What a resource may know of an attempt that waits for it. */
export interface WaitingAttempt {
  call: PluginCall;
  /** When it was queued, on `systemClock`. */
  since: number;
  /** `false` if it is in the backlog of another limit's key, and counts against that one's bounds. */
  countsHere: boolean;
}

/** The attempt that would use a resource next, and the other resources that it needs. */
export interface NextAttempt {
  /** Its place in the order of arrival. Lower is older. */
  ticket: number;
  /** Those that more waiting attempts need than this one, such as slots that all tenants share. */
  wider: Claimable[];
  /** The rest, such as a second limit on the same tenant. */
  narrower: Claimable[];
}

/**
 * One limit under one key, such as the slots of one origin. A subclass says how much room there
 * is and counts what is taken. Who goes next is for the queue to decide.
 */
export abstract class Resource implements Claimable {
  /** Kept by the queue while any attempt that needs this resource is waiting. */
  waitlist?: Waitlist;
  /** Kept by the queue: how many attempts it has let go that have not yet resumed. */
  leaving = 0;
  /** Whether the key comes from the user's `key` function, as a tenant's does. */
  hasKeyFunction = false;
  readonly clock: SteadyClock;

  constructor(
    clock: Clock,
    private readonly bounds: QueueBounds,
  ) {
    this.clock = new SteadyClock(clock);
  }

  /** How many attempts could go now: a whole number, or `Infinity`. */
  abstract room(): number;

  /** Uses one unit of room. The queue reads `room` again after this, and after the release. */
  abstract take(call: PluginCall): Permit;

  /** Whether a new resource would behave the same, so that this one can be dropped. */
  protected abstract isUnused(): boolean;

  /** The time on `clock` at which `room` next grows by itself, or `Infinity`. */
  nextRoomAt(): number {
    return Infinity;
  }

  /** The least that an attempt would wait behind `ahead` others, in ms, where that is known. */
  expectedWait?(ahead: number): number;

  /** Called when `queued`, `wanted` or `room` may have changed, and when the last attempt leaves. */
  onQueueChange?(): void;

  /** Asked of every resource of an attempt that cannot go at once, before it is queued. */
  refusal(call: PluginCall): Refusal | undefined;
  refusal(): Refusal | undefined {
    const { queued } = this;
    if (queued === 0 && this.room() > 0) return undefined;
    const { maxQueue = DEFAULT_MAX_QUEUE, maxWait = Infinity } = this.bounds;
    if (queued >= maxQueue) return queueFull(maxQueue, this.expectedWait?.(0));
    const wait = this.expectedWait?.(queued) ?? 0;
    return wait > maxWait ? waitTooLong(maxWait, wait - maxWait) : undefined;
  }

  /** How many attempts this resource is holding back. Each waiting attempt counts at one resource. */
  get queued(): number {
    return this.waitlist?.queued ?? 0;
  }

  /** How many waiting attempts could use room here: those that no less shared limit holds back. */
  get wanted(): number {
    return this.waitlist?.wanted ?? 0;
  }

  isIdle(): boolean {
    return !this.waitlist && this.isUnused();
  }

  /** Tells the queue that `room` or `nextRoomAt` has changed for a reason that it cannot see. */
  protected changed(): void {
    this.waitlist?.queue.recheck(this.waitlist);
  }

  /** What is left of `room` after any unit that an overtaken attempt has reserved. */
  protected unreserved(room: number): number {
    return this.waitlist?.roomFor(Infinity, room) ?? room;
  }

  /** Every waiting attempt that needs this resource. */
  protected waiting(): WaitingAttempt[] {
    return this.waitlist?.attempts.map((attempt) => this.describe(attempt)) ?? [];
  }

  /** Refuses each of the `waiting` attempts for which `choose` has a refusal, oldest first. */
  protected refuseWaiting(choose: (attempt: WaitingAttempt) => Refusal | undefined): void {
    this.waitlist?.queue.refuse(this.waitlist.attempts, (attempt) =>
      choose(this.describe(attempt)),
    );
  }

  /**
   * The attempt that would use this resource next. It is `undefined` if there is none, or if the
   * waiting attempts need different shared resources, since any of them could then be next.
   */
  protected nextAttempt(): NextAttempt | undefined {
    const { waitlist } = this;
    const attempt = waitlist?.lines.size === 1 ? [...waitlist.lines][0]?.oldest : undefined;
    if (!waitlist || !attempt) return undefined;
    const others = attempt.resources.filter((other) => other !== this);
    const wider = others.filter((other) => (other.waitlist?.size ?? 0) > waitlist.size);
    const narrower = others.filter((other) => !wider.includes(other));
    return { ticket: attempt.ticket, wider, narrower };
  }

  private describe({ call, since, backlogLine }: QueuedAttempt): WaitingAttempt {
    return { call, since, countsHere: !backlogLine || backlogLine.gate === this.waitlist };
  }
}
