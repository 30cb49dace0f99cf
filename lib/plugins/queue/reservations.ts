import { systemClock } from '../../core/clock.js';
import { Alarm } from './alarm.js';
import type { QueueUpdates, QueuedAttempt, Waitlist } from './waitlist.js';

const OVERTAKES_BEFORE_RESERVING = 3;
/** The least time for which a reservation may keep room unused, in ms. */
const SHORTEST_HOLD = 1000;

const slowestOf = (waitlists: Waitlist[]) => waitlists.sort((a, b) => b.fullFor - a.fullFor)[0];

/**
 * Keeps an attempt from starving when it needs several busy resources that never have room at the
 * same moment. Once overtaken three times, it reserves the one that stays full for longest, and
 * one more each further time. The slowest comes first because room reserved elsewhere would sit
 * unused while the attempt waits for it.
 */
export class Reservations {
  private overtakes = 0;
  /** The ticket of the attempt that last overtook this one, so that it is counted once. */
  private lastOvertaker = 0;
  /** How long the reservations last before `moveToFull`, in ms. */
  private hold = SHORTEST_HOLD;
  private alarm?: Alarm;
  private readonly waitlists: Waitlist[];

  constructor(
    private readonly attempt: QueuedAttempt,
    private readonly queue: QueueUpdates,
  ) {
    this.waitlists = attempt.resources.flatMap(({ waitlist }) => waitlist ?? []);
  }

  /** Called when one resource frees up. Checks whether a younger attempt has filled another. */
  checkOvertaken(): void {
    const { attempt, waitlists } = this;
    const blocker = slowestOf(waitlists.filter((list) => list.roomFor(attempt.ticket) === 0));
    // Waiting behind older attempts is fair, however long it takes.
    if (!blocker || blocker.lastTicket <= attempt.ticket) return;
    if (blocker.lastTicket === this.lastOvertaker) return;
    this.lastOvertaker = blocker.lastTicket;
    if (++this.overtakes < OVERTAKES_BEFORE_RESERVING) return;
    const slowest = slowestOf(waitlists.filter((list) => this.canReserve(list)));
    if (slowest) this.reserve(slowest);
  }

  /** Gives up every reservation. */
  clear(): void {
    this.alarm?.clear();
    for (const list of this.waitlists) {
      if (list.reservedBy !== this.attempt) continue;
      list.reservedBy = undefined;
      this.queue.recheck(list);
    }
  }

  /** The older attempt wins, so two that reserve cannot block each other. */
  private canReserve({ reservedBy }: Waitlist): boolean {
    return !reservedBy || reservedBy.ticket > this.attempt.ticket;
  }

  private reserve(list: Waitlist): void {
    list.reservedBy = this.attempt;
    this.queue.recheck(list);
    // On real time: a test's clock would run ahead without end while real attempts are in flight.
    this.alarm ??= new Alarm(systemClock, () => this.queue.batch(() => this.moveToFull()));
    this.hold = Math.max(this.hold, 2 * list.fullFor);
    this.alarm.setFor(systemClock.now() + this.hold);
  }

  /**
   * Say this attempt has reserved A and waits for B, while the call that holds B makes a nested
   * request that needs A. That is a deadlock. So after a while the attempt gives up A and reserves B.
   */
  private moveToFull(): void {
    this.clear();
    this.hold *= 2;
    for (const list of this.waitlists) {
      if (list.roomFor(this.attempt.ticket) === 0 && this.canReserve(list)) this.reserve(list);
    }
  }
}
