import { Heap, type HeapItem } from './heap.js';
import type { Waiter } from './waiter.js';
import type { Waitlist } from './waitlist.js';

/** A point where lines and attempts meet: a line itself, or the front of the whole queue. */
export class Junction {
  /** The lines that lead here, by the resource that each is for. */
  readonly branches = new Map<Waitlist, Line>();
  /** The attempts that stand here, and the branches that have room for their oldest attempt. */
  readonly next = new Heap<Line | Waiter>();
  /** How many attempts no branch is holding back. */
  arrived = 0;
  /** How many attempts the branches have room for at once. */
  ready = 0;

  /** The oldest attempt that every line on its way here has room for. */
  get oldest(): Waiter | undefined {
    const { first } = this.next;
    return first && 'branches' in first ? first.oldest : first;
  }

  /** Every attempt that stands here or in a branch. */
  get waiters(): Waiter[] {
    const own = this.next.items.filter((item): item is Waiter => !('branches' in item));
    return own.concat([...this.branches.values()].flatMap((line) => line.waiters));
  }

  /** The line for a resource that leads here, which is made if there is none. */
  branch(waitlist: Waitlist): Line {
    return this.branches.get(waitlist) ?? new Line(this, waitlist);
  }
}

/**
 * The attempts that need one resource, and the resource of every line from here to the front.
 * Lines form a tree, with the most widely shared resource nearest the front. So when a shared
 * resource fills up, one line stops, however many keys wait behind it.
 */
export class Line extends Junction implements HeapItem {
  ticket = Infinity;
  heapIndex = -1;
  /** How many waiters have this line as their `backlogOf`. */
  backlog = 0;
  /** What this line last added to the totals of its waitlist and its parent. */
  private counted = { held: 0, wanted: 0, passed: 0, fitting: 0 };

  constructor(
    private readonly parent: Junction,
    readonly waitlist: Waitlist,
  ) {
    super();
    parent.branches.set(waitlist, this);
    waitlist.lines.add(this);
  }

  get isOpen(): boolean {
    return this.heapIndex >= 0;
  }

  get isHolding(): boolean {
    return this.counted.held > 0;
  }

  add(waiter: Waiter): void {
    this.next.put(waiter);
    this.count(waiter, 1);
  }

  remove(waiter: Waiter): void {
    this.next.remove(waiter);
    this.count(waiter, -1);
  }

  /** Opens or closes this line and those in front of it, and brings their counts up to date. */
  update(): void {
    const { parent, waitlist } = this;
    this.ticket = this.next.first?.ticket ?? Infinity;
    const room = this.next.first ? waitlist.roomFor(this.ticket) : 0;
    if (room > 0) parent.next.put(this);
    else parent.next.remove(this);
    this.recount(room);
    if (!this.next.first && this.branches.size === 0) {
      parent.branches.delete(waitlist);
      waitlist.lines.delete(this);
    }
    if (parent instanceof Line) parent.update();
  }

  private count({ backlogOf }: Waiter, change: number): void {
    this.arrived += change;
    this.ready += change;
    if (backlogOf) backlogOf.backlog += change;
    this.update();
  }

  private recount(room: number): void {
    const { parent, waitlist, arrived, ready, counted } = this;
    // A key's backlog stays its own when its limit has room for some of it. Otherwise all of it
    // would count against the `maxQueue` of a shared limit, and get other keys refused.
    const held = room > 0 ? Math.max(0, Math.min(this.backlog, arrived) - room) : arrived;
    this.counted = { held, wanted: ready, passed: arrived - held, fitting: Math.min(ready, room) };
    waitlist.adjust(held - counted.held, ready - counted.wanted);
    parent.arrived += this.counted.passed - counted.passed;
    parent.ready += this.counted.fitting - counted.fitting;
  }
}
