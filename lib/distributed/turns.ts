import { Heap, type HeapItem } from '../plugins/queue/heap.js';
import type { NextAttempt } from '../plugins/queue/resource.js';
import type { Claimable } from '../plugins/queue/waitlist.js';

/** This many more keys may ask than the wider limits have room for, so one slow key wastes none. */
const SPARE_TURNS = 8;

/**
 * Say 1,000 tenants, each with a key in the store, wait for 10 shared slots. Points and pause
 * readings expire, so each free slot would send all 1,000 keys to the store again. Among the keys
 * that wait for the same wider limits, this lets only the oldest few ask.
 */
export class Turns {
  private readonly holders = new Set<KeyTurn>();
  private readonly waiting = new Heap<KeyTurn>();
  private readonly branches = new WeakMap<Claimable, Turns>();

  constructor(private readonly wider: readonly Claimable[] = []) {}

  /** The turns of the keys that wait for exactly these limits. */
  behind([first, ...rest]: readonly Claimable[]): Turns {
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
    private readonly allTurns: Turns,
    private readonly nextAttempt: () => NextAttempt | undefined,
    readonly onTurn: () => void,
  ) {}

  /** Whether the key may ask the store now. If not, `onTurn` is called when it may. */
  request(): boolean {
    this.update();
    const next = this.nextAttempt();
    this.ticket = next?.ticket ?? Infinity;
    this.turns = this.turnsOf(next);
    return this.turns?.request(this) ?? true;
  }

  /** Gives up the place if the key no longer waits for the same limits. */
  update(): void {
    if (this.turns && this.turns !== this.turnsOf(this.nextAttempt())) this.end();
  }

  end(): void {
    const { turns } = this;
    this.turns = undefined;
    turns?.leave(this);
  }

  /** `undefined` if the key may ask without waiting for a turn. */
  private turnsOf(next: NextAttempt | undefined): Turns | undefined {
    if (!next || next.wider.length === 0) return undefined;
    // A key that waits for another limit of its own would keep the turn from keys that could go.
    if (next.narrower.some((resource) => resource.room() === 0)) return undefined;
    return this.allTurns.behind(next.wider);
  }
}
