// The tree in which attempts wait. queue.ts has a picture of it.
import { Heap, type HeapItem } from './heap.js';

/** What the tree needs to know of a waiting attempt. */
export interface Waiter<Self extends Waiter<Self>> extends HeapItem {
  /**
   * Set if a limit with a `key` function, such as a tenant's, was full when the attempt arrived.
   * The attempt is then part of that line's `backlog`.
   */
  readonly backlogLine: Line<Self> | undefined;
}

/** What the lines of one resource share. It says how many attempts may pass, and keeps their counts. */
export interface Gate<W extends Waiter<W>> {
  readonly lines: Set<Line<W>>;
  roomFor(ticket: number): number;
  addToCounts(queued: number, wanted: number): void;
}

// By shape, since the ESM and CommonJS builds share the tree and each has its own classes.
const isLine = <W extends Waiter<W>>(item: Line<W> | W): item is Line<W> => 'children' in item;

/** The root of the tree, and the part of a `Line` that looks after what is below it. */
export class TreeNode<W extends Waiter<W>> {
  /** The lines below this node, by the gate of each one's resource. */
  readonly children = new Map<Gate<W>, Line<W>>();
  /** Who could go next from here: the attempts that stand here, and the open child lines. */
  readonly candidates = new Heap<Line<W> | W>();
  /** How many attempts at or below this node no child line counts as held back. */
  unheld = 0;
  /** How many attempts could go at once if only the lines below this node had a say. */
  ready = 0;

  /** The oldest attempt that every line below this node has room for. */
  get oldest(): W | undefined {
    const { first } = this.candidates;
    return first && isLine(first) ? first.oldest : first;
  }

  /** Every attempt at or below this node. */
  get attempts(): W[] {
    const own = this.candidates.items.filter((item): item is W => !isLine(item));
    return own.concat([...this.children.values()].flatMap((line) => line.attempts));
  }

  /** The child line for a resource, which is made if there is none. */
  child(gate: Gate<W>): Line<W> {
    return this.children.get(gate) ?? new Line(this, gate);
  }
}

/** The attempts that need one resource, and also the resources of all the lines above. */
export class Line<W extends Waiter<W>> extends TreeNode<W> implements HeapItem {
  /** The ticket of the line's oldest candidate. */
  ticket = Infinity;
  heapIndex = -1;
  /** How many attempts have this line as their `backlogLine`. */
  backlog = 0;
  /** What this line last added to the counts of its gate and its parent. */
  private added = { queued: 0, wanted: 0, unheld: 0, ready: 0 };

  constructor(
    private readonly parent: TreeNode<W>,
    readonly gate: Gate<W>,
  ) {
    super();
    parent.children.set(gate, this);
    gate.lines.add(this);
  }

  /** Whether the resource has room for the line's oldest candidate. */
  get isOpen(): boolean {
    return this.heapIndex >= 0;
  }

  /** Whether the line counts any attempt as held back by its resource. */
  get isHolding(): boolean {
    return this.added.queued > 0;
  }

  add(attempt: W): void {
    this.candidates.put(attempt);
    this.count(attempt, 1);
  }

  remove(attempt: W): void {
    this.candidates.remove(attempt);
    this.count(attempt, -1);
  }

  /** Opens or closes this line, or removes it if it is empty. Then does the same up to the root. */
  update(): void {
    const { parent, gate } = this;
    const { first } = this.candidates;
    this.ticket = first?.ticket ?? Infinity;
    const room = first ? gate.roomFor(this.ticket) : 0;
    if (room > 0) parent.candidates.put(this);
    else parent.candidates.remove(this);
    this.recount(room);
    if (!first && this.children.size === 0) {
      parent.children.delete(gate);
      gate.lines.delete(this);
    }
    if (parent instanceof Line) parent.update();
  }

  private count({ backlogLine }: W, change: number): void {
    this.unheld += change;
    this.ready += change;
    if (backlogLine) backlogLine.backlog += change;
    this.update();
  }

  /** Decides how many attempts count as held back here, and passes the rest up to the parent. */
  private recount(room: number): void {
    const { parent, gate, unheld, ready, added: before } = this;
    // Say a tenant has 1,000 attempts waiting, and its own limit gets room for one. The other 999
    // still count here. Passed up, they would fill a shared `maxQueue` and get other tenants refused.
    const backlogBeyondRoom = Math.max(0, Math.min(this.backlog, unheld) - room);
    const queued = room > 0 ? backlogBeyondRoom : unheld;
    this.added = { queued, wanted: ready, unheld: unheld - queued, ready: Math.min(ready, room) };
    gate.addToCounts(queued - before.queued, ready - before.wanted);
    parent.unheld += this.added.unheld - before.unheld;
    parent.ready += this.added.ready - before.ready;
  }
}
