import { Heap, type HeapItem } from '../plugins/admission/heap.js';
import type { Resource } from '../plugins/admission/resource.js';
import type { Waiter } from '../plugins/admission/waiter.js';

/** How many more keys may ask than there is room for, so that room never waits for one slow key. */
const SPARE_TURNS = 8;

/**
 * Lets only the oldest few keys ask the store, among those that wait for the same wider limits,
 * such as tenants that share slots. Otherwise each free slot would send every key to the store.
 */
export class Turns {
  private readonly holders = new Set<KeyTurn>();
  private readonly waiting = new Heap<KeyTurn>();
  private readonly branches = new WeakMap<Resource, Turns>();

  constructor(private readonly wider: readonly Resource[] = []) {}

  /** The turns of the keys that wait for exactly these limits. */
  behind([first, ...rest]: readonly Resource[]): Turns {
    if (!first) return this;
    const branch = this.branches.get(first) ?? new Turns([...this.wider, first]);
    this.branches.set(first, branch);
    return branch.behind(rest);
  }

  /** Whether it is the key's turn, which lasts until it leaves. If not, `onTurn` is called later. */
  request(key: KeyTurn): boolean {
    if (!this.holders.has(key)) this.waiting.put(key);
    this.handOut(key);
    return this.holders.has(key);
  }

  leave(key: KeyTurn): void {
    this.waiting.remove(key);
    if (this.holders.delete(key)) this.handOut();
  }

  private handOut(requester?: KeyTurn): void {
    const { holders, waiting } = this;
    const most = Math.min(...this.wider.map((resource) => resource.room())) + SPARE_TURNS;
    for (let next = waiting.first; next && holders.size < most; next = waiting.first) {
      waiting.remove(next);
      holders.add(next);
      if (next !== requester) next.onTurn();
    }
  }
}

/** One key's place among the `Turns` of the wider limits that its attempts wait for. */
export class KeyTurn implements HeapItem {
  ticket = Infinity;
  heapIndex = -1;
  private turns?: Turns;

  constructor(
    private readonly resource: Resource,
    private readonly allTurns: Turns,
    readonly onTurn: () => void,
  ) {}

  /** Whether the key may ask the store now. If not, `onTurn` is called when it may. */
  request(): boolean {
    this.update();
    const { oldest } = this;
    this.ticket = oldest?.ticket ?? Infinity;
    this.turns = this.turnsOf(oldest);
    return this.turns?.request(this) ?? true;
  }

  /** Gives up the place if the key no longer waits for the same limits. */
  update(): void {
    if (this.turns && this.turns !== this.turnsOf(this.oldest)) this.end();
  }

  end(): void {
    const { turns } = this;
    this.turns = undefined;
    turns?.leave(this);
  }

  /** Absent for a key in several lines, which takes no turns: one full line would hold the rest. */
  private get oldest(): Waiter | undefined {
    const lines = this.resource.waitlist?.lines;
    return lines?.size === 1 ? [...lines][0]?.oldest : undefined;
  }

  private turnsOf(waiter: Waiter | undefined): Turns | undefined {
    const sizeOf = ({ waitlist }: Resource) => waitlist?.size ?? 0;
    const others = waiter?.resources.filter((other) => other !== this.resource) ?? [];
    const wider = others.filter((other) => sizeOf(other) > sizeOf(this.resource));
    // A key that waits for another limit of its own would keep the turn from keys that could go.
    const isHeldByOwn = others.some((other) => !wider.includes(other) && other.room() === 0);
    return wider.length > 0 && !isHeldByOwn ? this.allTurns.behind(wider) : undefined;
  }
}
