import type { Permit, PluginCall, Refusal } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { DEFAULT_MAX_QUEUE } from '../support/options.js';
import { queueFull, waitTooLong } from '../support/refusals.js';
import { SteadyClock } from '../support/steady-clock.js';
import { sharedQueue } from './queue.js';
import type { Waiter } from './waiter.js';
import type { Waitlist } from './waitlist.js';

/** The options that bound a resource's queue. */
export interface QueueBounds {
  maxQueue?: number;
  maxWait?: number;
}

/**
 * One limit under one key, such as the slots of one origin. A subclass says how much room there
 * is and counts what is taken. Who goes next is for the queue to decide.
 */
export abstract class Resource {
  /** Kept by the queue while any attempt that needs this resource is waiting. */
  waitlist?: Waitlist;
  /** Kept by the queue: how many attempts it has let go that have not yet resumed. */
  leaving = 0;
  /** Whether the key comes from the user's function, and so names a part of the traffic. */
  hasOwnKey = false;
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
  protected abstract isAtRest(): boolean;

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

  /** How many waiting attempts the narrower limits have room for, and so could use room here. */
  get wanted(): number {
    return this.waitlist?.wanted ?? 0;
  }

  isIdle(): boolean {
    return !this.waitlist && this.isAtRest();
  }

  /** Tells the queue that `room` or `nextRoomAt` has changed for a reason that it cannot see. */
  protected changed(): void {
    if (this.waitlist) sharedQueue().recheck(this.waitlist);
  }

  /** Refuses each waiting attempt that needs this resource and for which `choose` has a refusal. */
  protected refuseWaiting(choose: (waiter: Waiter) => Refusal | undefined): void {
    if (this.waitlist) sharedQueue().refuse(this.waitlist, choose);
  }
}
