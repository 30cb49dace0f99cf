import { systemClock as clock } from '../core/clock.js';
import { observe } from '../core/observe.js';

/** How long a store that has failed is left alone, in ms. */
const REST = 1000;

/** Whether the store is worth asking. It reports an outage once, not once for each call. */
export class StoreHealth {
  private outage?: { error: unknown; restsUntil: number };

  constructor(private readonly report: (error: unknown) => unknown) {}

  /** The store's last failure, if it was too recent to try again. */
  recentFailure(): { error: unknown } | undefined {
    return this.outage && clock.now() < this.outage.restsUntil ? this.outage : undefined;
  }

  failed(error: unknown): void {
    if (!this.outage) observe('report', () => this.report(error));
    this.outage = { error, restsUntil: clock.now() + REST };
  }

  answered(): void {
    this.outage = undefined;
  }
}
