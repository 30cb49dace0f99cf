// The one queue in which attempts wait for the built-in limits.
//
// A limit under one key is a `Resource`, such as the slots of one origin. An attempt takes all of
// its resources in one step, and holds none while it waits. The rule is that the oldest attempt
// whose resources all have room goes next.
//
// To find that attempt without a search, attempts wait in a tree of `Line`s, with the most shared
// resource at the top. With shared slots and a rate limit for each tenant:
//
//   root
//   └─ slots              has room
//      ├─ rate of acme    full       attempts 1, 2, 4
//      └─ rate of globex  has room   attempts 3, 5
//
// A line without room is closed, and hides everything below it. So attempt 3 goes next, and acme's
// backlog does not delay globex. When the slots fill up, one line closes however many tenants wait.
//
// A resource can have lines in several places, and its `Waitlist` ties them together. An attempt
// that keeps being overtaken makes `Reservations`. Plugins come in through define-limit.ts.
import { abortable, systemClock } from '../../core/clock.js';
import type { Admission, Permit, Refusal } from '../../core/plugin.js';
import type { Awaitable } from '../../core/types.js';
import { sharedByBuilds } from '../shared/across-builds.js';
import { TreeNode, type Line } from './line.js';
import { Reservations } from './reservations.js';
import {
  Waitlist,
  type Claim,
  type Claimable,
  type QueueUpdates,
  type QueuedAttempt,
} from './waitlist.js';

const hasRoomFor = ({ resources, ticket }: Claim) =>
  resources.every(
    (resource) => (resource.waitlist?.roomFor(ticket, resource.room()) ?? resource.room()) > 0,
  );

/** Sorts by how many attempts need the resource. In a tie, one with a `key` function comes last. */
const mostSharedFirst = (a: Waitlist, b: Waitlist) =>
  b.size - a.size || Number(a.resource.hasKeyFunction) - Number(b.resource.hasKeyFunction);

/** Admits attempts at once, or keeps them until their resources have room. */
export class Queue implements QueueUpdates {
  private readonly root = new TreeNode<QueuedAttempt>();
  /** The waitlists whose resource's room must be read again. */
  private readonly outdated = new Set<Waitlist>();
  /** The waitlists that have changed in this batch. */
  private readonly changed = new Set<Waitlist>();
  /** An attempt that needs several resources gets these when one of them first frees up. */
  private readonly reservations = new Map<QueuedAttempt, Reservations>();
  private isInBatch = false;

  /** Gives one permit for all the resources, a refusal, or a promise of either. */
  admit(attempt: Claim): Awaitable<Admission> {
    const { call, resources } = attempt;
    // A resource may have room although its timer has not fired yet. Queued attempts get it first.
    this.batch(() => this.recheckAll(resources));
    if (hasRoomFor(attempt)) {
      const permit = this.batch(() => this.take(attempt));
      // Older attempts that were just let go resume by a promise. A direct answer would overtake them.
      const mustFollow = resources.some(({ leaving }) => leaving > 0);
      return mustFollow ? Promise.resolve(whileLeaving(resources, permit)) : permit;
    }
    for (const resource of resources) {
      const refusal = resource.refusal(call);
      if (refusal) return refusal;
    }
    return abortable<Admission>(call.signal, (answer) => {
      const queued = this.batch(() => this.join(attempt, answer));
      return () => this.batch(() => this.remove(queued));
    });
  }

  /** Refuses each of these attempts for which `choose` has a refusal, asking the oldest first. */
  refuse(attempts: QueuedAttempt[], choose: (attempt: QueuedAttempt) => Refusal | undefined): void {
    this.batch(() => {
      for (const attempt of attempts.sort((a, b) => a.ticket - b.ticket)) {
        const refusal = choose(attempt);
        if (!refusal) continue;
        this.remove(attempt);
        attempt.answer(refusal);
      }
    });
  }

  /** Reads a resource's room again, and lets go whoever can then go. */
  recheck(waitlist: Waitlist): void {
    this.batch(() => this.outdated.add(waitlist));
  }

  /** Has the waitlist's `afterChanges` run at the end of this batch. */
  markChanged(waitlist: Waitlist): void {
    this.changed.add(waitlist);
  }

  /** Makes some changes, and lets attempts go only once all of them are made. */
  batch<T>(change: () => T): T {
    if (this.isInBatch) return change();
    this.isInBatch = true;
    try {
      const result = change();
      this.serve();
      return result;
    } finally {
      this.isInBatch = false;
    }
  }

  /** Lets attempts go until none can. Each one uses up room, so room is read again in between. */
  private serve(): void {
    for (;;) {
      const { oldest } = this.root;
      if (this.outdated.size > 0) this.refreshOutdated();
      else if (oldest) this.letGo(oldest);
      else if (this.changed.size > 0) for (const list of drain(this.changed)) list.afterChanges();
      else return;
    }
  }

  private refreshOutdated(): void {
    const opened = drain(this.outdated).flatMap((waitlist) => {
      this.markChanged(waitlist);
      return waitlist.refresh();
    });
    for (const { oldest } of opened) {
      if (!oldest || oldest.resources.length === 1) continue;
      const reservations = this.reservations.get(oldest) ?? new Reservations(oldest, this);
      this.reservations.set(oldest, reservations);
      reservations.checkOvertaken();
    }
  }

  private letGo(attempt: QueuedAttempt): void {
    // Room that comes from a store can expire after it was read.
    if (!hasRoomFor(attempt)) return this.recheckAll(attempt.resources);
    const permit = this.take(attempt);
    this.remove(attempt);
    attempt.answer(whileLeaving(attempt.resources, permit));
  }

  private take({ call, toTake: resources, ticket }: Claim): Permit {
    const permits = resources.map((resource) => resource.take(call));
    for (const { waitlist } of resources) if (waitlist) waitlist.lastTicket = ticket;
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

  /** Puts an attempt in the tree, and makes the lines that lead to it. */
  private join(attempt: Claim, answer: QueuedAttempt['answer']): QueuedAttempt {
    const { call, resources, toTake, ticket } = attempt;
    // Reversed, so that in a tie the first limit in `admitOrder` is lowest, and counts the attempt.
    const waitlists = resources
      .map((resource) => (resource.waitlist ??= new Waitlist(resource, this)))
      .reverse()
      .sort(mostSharedFirst);
    let line: Line<QueuedAttempt> | undefined;
    let backlogLine: Line<QueuedAttempt> | undefined;
    for (const waitlist of waitlists) {
      line = (line ?? this.root).child(waitlist);
      const isHolding = line.isHolding || waitlist.roomFor(ticket) === 0;
      if (isHolding && waitlist.resource.hasKeyFunction) backlogLine = line;
      waitlist.size += 1;
      waitlist.backUpTimer();
    }
    if (!line) throw new Error('an attempt that needs no resource cannot wait');
    const since = systemClock.now();
    const queued = {
      call,
      resources,
      toTake,
      ticket,
      since,
      line,
      backlogLine,
      answer,
      heapIndex: -1,
    };
    line.add(queued);
    return queued;
  }

  private remove(attempt: QueuedAttempt): void {
    if (attempt.heapIndex < 0) return;
    this.reservations.get(attempt)?.clear();
    this.reservations.delete(attempt);
    attempt.line.remove(attempt);
    for (const { waitlist } of attempt.resources) if (waitlist) waitlist.size -= 1;
  }

  private recheckAll(resources: readonly Claimable[]): void {
    for (const { waitlist } of resources) if (waitlist) this.outdated.add(waitlist);
  }
}

/** Counts an attempt in `Resource.leaving` until the engine asks `isStale`, just before it sends. */
function whileLeaving(resources: readonly Claimable[], permit: Permit): Permit {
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

/** Any two limits can meet in one policy, so the whole program shares one queue. */
export const sharedQueue = /* @__PURE__ */ sharedByBuilds('queue', () => new Queue());
