import { abortable, systemClock } from '../../core/clock.js';
import type { Admission, Permit, Refusal } from '../../core/plugin.js';
import type { Awaitable } from '../../core/types.js';
import { sharedByBuilds } from '../support/shared-by-builds.js';
import { Junction, type Line } from './line.js';
import { Reservations } from './reservations.js';
import type { Resource } from './resource.js';
import type { Claim, Waiter } from './waiter.js';
import { Waitlist } from './waitlist.js';

const hasRoomFor = ({ resources, ticket }: Claim) =>
  resources.every(
    (resource) => (resource.waitlist?.roomFor(ticket, resource.room()) ?? resource.room()) > 0,
  );

/** Sorts the more widely shared resource first. Where the counts do not tell, the key does. */
const widestFirst = (a: Waitlist, b: Waitlist) =>
  b.size - a.size || Number(a.resource.hasOwnKey) - Number(b.resource.hasOwnKey);

/**
 * Where attempts wait for the built-in limits. It has one rule: the oldest attempt that all of its
 * resources have room for goes next, and takes them in one step. A waiting attempt holds nothing,
 * so it cannot delay an attempt that does not share its problem.
 */
export class Queue {
  private readonly front = new Junction();
  /** The resources whose room must be read again. */
  private readonly outdated = new Set<Waitlist>();
  /** The resources whose timer must be set again. */
  private readonly touched = new Set<Waitlist>();
  private isBusy = false;

  /** Gives one permit for all the resources, a refusal, or a promise of either. */
  admit(claim: Claim): Awaitable<Admission> {
    const { call, resources } = claim;
    // Room may have appeared before its timer has rung, and older attempts come first.
    this.batch(() => this.recheckAll(resources));
    if (hasRoomFor(claim)) {
      const permit = this.batch(() => this.take(claim));
      // Older attempts that were just let go are waiting on a promise. This one must not pass them.
      const mustFollow = resources.some(({ leaving }) => leaving > 0);
      return mustFollow ? Promise.resolve(whileLeaving(resources, permit)) : permit;
    }
    for (const resource of resources) {
      const refusal = resource.refusal(call);
      if (refusal) return refusal;
    }
    return abortable<Admission>(call.signal, (answer) => {
      const waiter = this.batch(() => this.join(claim, answer));
      return () => this.batch(() => this.remove(waiter));
    });
  }

  /** Refuses the attempts on a waitlist for which `choose` has a refusal, asking the oldest first. */
  refuse(waitlist: Waitlist, choose: (waiter: Waiter) => Refusal | undefined): void {
    const waiters = [...waitlist.lines].flatMap((line) => line.waiters);
    this.batch(() => {
      for (const waiter of waiters.sort((a, b) => a.ticket - b.ticket)) {
        const refusal = choose(waiter);
        if (!refusal) continue;
        this.remove(waiter);
        waiter.answer(refusal);
      }
    });
  }

  /** Reads a resource's room again, and lets go whoever can then go. */
  recheck(waitlist: Waitlist): void {
    this.batch(() => this.outdated.add(waitlist));
  }

  touch(waitlist: Waitlist): void {
    this.touched.add(waitlist);
  }

  /** Makes some changes, and lets attempts go only once all of them are made. */
  batch<T>(change: () => T): T {
    if (this.isBusy) return change();
    this.isBusy = true;
    try {
      const result = change();
      this.serve();
      return result;
    } finally {
      this.isBusy = false;
    }
  }

  private serve(): void {
    for (;;) {
      const { oldest } = this.front;
      if (this.outdated.size > 0) this.refreshOutdated();
      else if (oldest) this.letGo(oldest);
      else if (this.touched.size > 0) for (const list of drain(this.touched)) list.rest();
      else return;
    }
  }

  private refreshOutdated(): void {
    const opened = drain(this.outdated).flatMap((waitlist) => {
      this.touch(waitlist);
      return waitlist.refresh();
    });
    for (const { oldest } of opened) {
      if (oldest && oldest.resources.length > 1)
        (oldest.reservations ??= new Reservations(oldest, this)).noteTurn();
    }
  }

  private letGo(waiter: Waiter): void {
    // Room that comes from a store can expire after it was read.
    if (!hasRoomFor(waiter)) return this.recheckAll(waiter.resources);
    const permit = this.take(waiter);
    this.remove(waiter);
    waiter.answer(whileLeaving(waiter.resources, permit));
  }

  private take({ call, taken: resources, ticket }: Claim): Permit {
    const permits = resources.map((resource) => resource.take(call));
    for (const { waitlist } of resources) if (waitlist) waitlist.lastTaker = ticket;
    this.recheckAll(resources);
    return {
      isStale: () => permits.some((permit) => permit.isStale?.()),
      // In one batch, so that a pause is known before the slot goes to the next attempt.
      release: (end) =>
        this.batch(() => {
          for (const permit of permits) permit.release?.(end);
          this.recheckAll(resources);
        }),
    };
  }

  private join(claim: Claim, answer: Waiter['answer']): Waiter {
    const { call, resources, taken, ticket } = claim;
    // Reversed, so that of equally shared limits the first in `admitOrder` counts the attempt.
    const waitlists = resources
      .map((resource) => (resource.waitlist ??= new Waitlist(resource, this)))
      .reverse()
      .sort(widestFirst);
    let line: Line | undefined;
    let backlogOf: Line | undefined;
    for (const waitlist of waitlists) {
      line = (line ?? this.front).branch(waitlist);
      const isHolding = line.isHolding || waitlist.roomFor(ticket) === 0;
      if (isHolding && waitlist.resource.hasOwnKey) backlogOf = line;
      waitlist.size += 1;
      waitlist.backUpTimer();
    }
    if (!line) throw new Error('an attempt that needs no resource cannot wait');
    const since = systemClock.now();
    const waiter = {
      call,
      resources,
      taken,
      ticket,
      since,
      line,
      backlogOf,
      answer,
      heapIndex: -1,
    };
    line.add(waiter);
    return waiter;
  }

  private remove(waiter: Waiter): void {
    if (waiter.heapIndex < 0) return;
    waiter.reservations?.clear();
    waiter.line.remove(waiter);
    for (const { waitlist } of waiter.resources) if (waitlist) waitlist.size -= 1;
  }

  private recheckAll(resources: readonly Resource[]): void {
    for (const { waitlist } of resources) if (waitlist) this.outdated.add(waitlist);
  }
}

/** Counts an attempt as `leaving` until its admission ends, which is when `isStale` is asked. */
function whileLeaving(resources: readonly Resource[], permit: Permit): Permit {
  let counted = resources;
  const hasLeft = () => {
    for (const resource of counted) resource.leaving -= 1;
    counted = [];
  };
  for (const resource of counted) resource.leaving += 1;
  return {
    isStale() {
      hasLeft();
      return permit.isStale?.() ?? false;
    },
    release(end) {
      hasLeft();
      permit.release?.(end);
    },
  };
}

function drain<T>(set: Set<T>): T[] {
  const items = [...set];
  set.clear();
  return items;
}

/** The one queue. Any two limits can meet in a policy, so all of them share it. */
export const sharedQueue = /* @__PURE__ */ sharedByBuilds('queue', () => new Queue());
