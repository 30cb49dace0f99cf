// The tree in which attempts wait. queue.ts has a picture of it.
import { Heap, type HeapItem } from '../support/heap.js';
import type { QueuedAttempt } from './attempt.js';
import type { Waitlist } from './waitlist.js';

// By shape, since the ESM and CommonJS builds share the tree and each has its own classes.
const isLine = (item: Line | QueuedAttempt): item is Line => 'children' in item;

/** The root of the tree, and the part of a `Line` that looks after what is below it. */
export class TreeNode {
  /** The lines below this node, by the waitlist of each one's resource. */
  readonly children = new Map<Waitlist, Line>();
  /** Who could go next from here: the attempts that stand here, and the open child lines. */
  readonly candidates = new Heap<Line | QueuedAttempt>();
  /** How many attempts at or below this node no child line counts as held back. */
  unheld = 0;
  /** How many attempts could go at once if only the lines below this node had a say. */
  ready = 0;

  /** The oldest attempt that every line below this node has room for. */
  get oldest(): QueuedAttempt | undefined {
    const { first } = this.candidates;
    return first && isLine(first) ? first.oldest : first;
  }

  /** Every attempt at or below this node. */
  get attempts(): QueuedAttempt[] {
    const own = this.candidates.items.filter((item): item is QueuedAttempt => !isLine(item));
    return own.concat([...this.children.values()].flatMap((line) => line.attempts));
  }

  /** The child line for a resource, which is made if there is none. */
  child(waitlist: Waitlist): Line {
    return this.children.get(waitlist) ?? new Line(this, waitlist);
  }
}

/** The attempts that need one resource, and also the resources of all the lines above. */
export class Line extends TreeNode implements HeapItem {
  /** The ticket of the line's oldest candidate. */
  ticket = Infinity;
  heapIndex = -1;
  /** How many attempts have this line as their `backlogLine`. */
  backlog = 0;
  /** What this line last added to the counts of its waitlist and its parent. */
  private added = { queued: 0, wanted: 0, unheld: 0, ready: 0 };

  constructor(
    private readonly parent: TreeNode,
    readonly waitlist: Waitlist,
  ) {
    super();
    parent.children.set(waitlist, this);
    waitlist.lines.add(this);
  }

  /** Whether the resource has room for the line's oldest candidate. */
  get isOpen(): boolean {
    return this.heapIndex >= 0;
  }

  /** Whether the line counts any attempt as held back by its resource. */
  get isHolding(): boolean {
    return this.added.queued > 0;
  }

  add(attempt: QueuedAttempt): void {
    this.candidates.put(attempt);
    this.count(attempt, 1);
  }

  remove(attempt: QueuedAttempt): void {
    this.candidates.remove(attempt);
    this.count(attempt, -1);
  }

  /** Opens or closes this line, or removes it if it is empty. Then does the same up to the root. */
  update(): void {
    const { parent, waitlist } = this;
    const { first } = this.candidates;
    this.ticket = first?.ticket ?? Infinity;
    const room = first ? waitlist.roomFor(this.ticket) : 0;
    if (room > 0) parent.candidates.put(this);
    else parent.candidates.remove(this);
    this.recount(room);
    if (!first && this.children.size === 0) {
      parent.children.delete(waitlist);
      waitlist.lines.delete(this);
    }
    if (parent instanceof Line) parent.update();
  }

  private count({ backlogLine }: QueuedAttempt, change: number): void {
    this.unheld += change;
    this.ready += change;
    if (backlogLine) backlogLine.backlog += change;
    this.update();
  }

  /** Decides how many attempts count as held back here, and passes the rest up to the parent. */
  private recount(room: number): void {
    const { parent, waitlist, unheld, ready, added: before } = this;
    // Say a tenant has 1,000 attempts waiting, and its own limit gets room for one. The other 999
    // still count here. Passed up, they would fill a shared `maxQueue` and get other tenants refused.
    const backlogBeyondRoom = Math.max(0, Math.min(this.backlog, unheld) - room);
    const queued = room > 0 ? backlogBeyondRoom : unheld;
    this.added = { queued, wanted: ready, unheld: unheld - queued, ready: Math.min(ready, room) };
    waitlist.addToCounts(queued - before.queued, ready - before.wanted);
    parent.unheld += this.added.unheld - before.unheld;
    parent.ready += this.added.ready - before.ready;
  }
}
