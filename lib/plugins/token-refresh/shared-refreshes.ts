// Lets the calls of one user that were refused with the same credential share one refresh.
import type { Refresh, RefreshResult, StartRefresh } from './refresh.js';

/**
 * A point in the list of finished refreshes. The list links forward only, and only calls hold its
 * older points. So a key or a credential is let go as soon as no call can need it.
 */
export interface Point {
  next?: { caller: string; result: RefreshResult; point: Point };
}

export class SharedRefreshes {
  /** The end of the list. A call keeps the one of the moment when it began. */
  now: Point = {};
  private readonly running = new Map<string, Refresh>();

  /**
   * The result of the caller's refresh that is under way, or else of the latest that has ended
   * `since`. If there is neither, it starts one.
   */
  async resultFor(caller: string, since: Point, start: StartRefresh): Promise<RefreshResult> {
    let ended: RefreshResult | undefined;
    for (let link = since.next; link; link = link.point.next) {
      if (link.caller === caller) ended = link.result;
    }
    return this.running.get(caller)?.result ?? ended ?? this.run(caller, start).resultForStarter;
  }

  private run(caller: string, start: StartRefresh): Refresh {
    const refresh = start((result) => {
      this.running.delete(caller);
      if (!result) return;
      this.now.next = { caller, result, point: {} };
      this.now = this.now.next.point;
    });
    this.running.set(caller, refresh);
    return refresh;
  }
}
