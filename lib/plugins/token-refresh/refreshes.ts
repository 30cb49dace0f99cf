// Lets the calls that were refused with the same credential share one refresh.
import type { Settled } from '../../core/settled.js';

interface Refresh {
  /** The credential that it replaces. */
  refused: unknown;
  result: Promise<Settled>;
}

/**
 * A point in the list of finished refreshes. The list links forward only, and only calls hold its
 * older points. So a credential is let go as soon as no call can need it.
 */
export interface Point {
  next?: { refresh: Refresh; point: Point };
}

export class Refreshes {
  /** The end of the list. A call keeps the one of the moment when it began. */
  now: Point = {};
  private readonly running = new Map<unknown, Promise<Settled>>();

  /**
   * The result of the refresh that is under way for this credential, or else of the latest that has
   * ended `since`. If there is neither, it calls `start`, which must not reject.
   */
  resultFor(refused: unknown, since: Point, start: () => Promise<Settled>): Promise<Settled> {
    let ended: Refresh | undefined;
    for (let link = since.next; link; link = link.point.next) {
      if (link.refresh.refused === refused) ended = link.refresh;
    }
    return this.running.get(refused) ?? ended?.result ?? this.run(refused, start);
  }

  private run(refused: unknown, start: () => Promise<Settled>): Promise<Settled> {
    const result: Promise<Settled> = start().finally(() => {
      this.running.delete(refused);
      this.now.next = { refresh: { refused, result }, point: {} };
      this.now = this.now.next.point;
    });
    this.running.set(refused, result);
    return result;
  }
}
