import type { Permit, PluginCall, Refusal } from '../../core/plugin.js';
import { Alarm } from './alarm.js';
import type { Gate, Line, Waiter } from './line.js';
import type { SteadyClock } from './steady-clock.js';

/** What the queue needs of a resource. The class `Resource` describes each member. */
export interface Claimable {
  waitlist?: Waitlist;
  leaving: number;
  readonly hasKeyFunction: boolean;
  readonly clock: SteadyClock;
  room(): number;
  nextRoomAt(): number;
  take(call: PluginCall): Permit;
  refusal(call: PluginCall): Refusal | undefined;
  onQueueChange?(): void;
}

/** An attempt's claim on the resources that it needs before it is sent. */
export interface Claim {
  readonly call: PluginCall;
  /** The attempt waits until all of these have room. */
  readonly resources: readonly Claimable[];
  /** The resources that it then takes: all of them, except a pause that a later step will take. */
  readonly toTake: readonly Claimable[];
  /** Its place in the order of arrival. Lower is older. */
  readonly ticket: number;
}

/** An attempt whose claim could not be met at once. */
export interface QueuedAttempt extends Claim, Waiter<QueuedAttempt> {
  ticket: number;
  /** When it was queued, on `systemClock`. */
  readonly since: number;
  /** The line that it stands in, which is that of its least shared resource. */
  readonly line: Line<QueuedAttempt>;
  /** Ends the wait. */
  readonly answer: (answer: Permit | Refusal) => void;
}

/** How the queue is told of changes. The class `Queue` describes each method. */
export interface QueueUpdates {
  recheck(waitlist: Waitlist): void;
  markChanged(waitlist: Waitlist): void;
  batch(change: () => void): void;
  refuse(attempts: QueuedAttempt[], choose: (attempt: QueuedAttempt) => Refusal | undefined): void;
}

/** What the queue knows of one resource while attempts that need it are waiting. */
export class Waitlist implements Gate<QueuedAttempt> {
  /** The resource's lines: one for each combination of more shared resources. */
  readonly lines = new Set<Line<QueuedAttempt>>();
  /** How many waiting attempts need the resource, whichever resource holds them back. */
  size = 0;
  /** See `Resource.queued`. */
  queued = 0;
  /** See `Resource.wanted`. */
  wanted = 0;
  /** The attempt that has reserved one unit of room. Only older attempts may use that unit. */
  reservedBy?: QueuedAttempt;
  /** The ticket of the attempt that last took the resource. */
  lastTicket = 0;
  /** How long after `nextRoomAt` the queue last noticed that there was room again, in ms. */
  lateness = 0;

  private room = Infinity;
  private nextRoomAt = Infinity;
  /** The `reservedBy` that the lines were last updated for. */
  private lastReservedBy?: QueuedAttempt;
  private fullSince = 0;
  private lastFullFor = 0;
  private readonly alarm: Alarm;

  constructor(
    readonly resource: Claimable,
    readonly queue: QueueUpdates,
  ) {
    this.alarm = new Alarm(resource.clock, () => queue.recheck(this));
    this.readRoom();
  }

  /** Every waiting attempt that needs the resource. */
  get attempts(): QueuedAttempt[] {
    return [...this.lines].flatMap((line) => line.attempts);
  }

  /** How long the resource stays full at a time, in ms, going by this time and the last. */
  get fullFor(): number {
    const soFar = this.room > 0 ? 0 : this.resource.clock.now() - this.fullSince;
    return Math.max(soFar, this.lastFullFor);
  }

  /** The room for the attempt with this ticket: as last read, unless `room` is given. */
  roomFor(ticket: number, room = this.room): number {
    const isReserved = this.reservedBy && this.reservedBy.ticket < ticket;
    return Math.max(0, isReserved ? room - 1 : room);
  }

  addToCounts(queued: number, wanted: number): void {
    this.queued += queued;
    this.wanted += wanted;
    this.queue.markChanged(this);
  }

  /** Reads the resource again and updates its lines. Returns those that have opened. */
  refresh(): Line<QueuedAttempt>[] {
    const { room, lastReservedBy } = this;
    this.readRoom();
    this.lastReservedBy = this.reservedBy;
    if (room === this.room && lastReservedBy === this.reservedBy) return [];
    return [...this.lines].filter((line) => {
      const wasOpen = line.isOpen;
      line.update();
      return line.isOpen && !wasOpen;
    });
  }

  /** Runs once no more attempts can go. It leaves a timer only if one waits for time to pass. */
  afterChanges(): void {
    const needsTimer = this.size > 0 && this.roomFor(Infinity) === 0 && this.nextRoomAt < Infinity;
    if (needsTimer) this.alarm.setFor(this.nextRoomAt);
    else this.alarm.clear();
    if (this.size === 0 && this.resource.waitlist === this) this.resource.waitlist = undefined;
    this.resource.onQueueChange?.();
  }

  /** A test may have dropped the timer, by clearing fake timers or switching them off. */
  backUpTimer(): void {
    if (this.resource.clock.usesGlobalTimers) this.alarm.backUp();
  }

  private readRoom(): void {
    const { resource, nextRoomAt } = this;
    const wasFull = this.room === 0;
    // In this order, room that appears between the two readings is not missed.
    this.nextRoomAt = resource.nextRoomAt();
    this.room = resource.room();
    if (wasFull === (this.room === 0)) return;
    const now = resource.clock.now();
    if (wasFull) {
      this.lastFullFor = now - this.fullSince;
      this.lateness = Math.max(0, now - nextRoomAt);
    } else this.fullSince = now;
  }
}
