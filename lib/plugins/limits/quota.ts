import type { Permit } from '../../core/plugin.js';
import type { Clock } from '../../core/types.js';
import { Resource, type QueueBounds } from '../queue/resource.js';

/**
 * At most `limit` attempts in any `window`. The server counts a request at some moment between
 * its sending and its answer, so an attempt counts from sending until `window` after it ends.
 */
export class Quota extends Resource {
  private inFlight = 0;
  /** When each ended attempt stops counting, earliest first. The first `expired` have stopped. */
  private readonly expiries: number[] = [];
  private expired = 0;

  constructor(
    clock: Clock,
    bounds: QueueBounds,
    private readonly limit: number,
    private readonly window: number,
  ) {
    super(clock, bounds);
  }

  room(): number {
    this.dropExpired();
    return this.limit - this.inFlight - (this.expiries.length - this.expired);
  }

  take(): Permit {
    this.inFlight += 1;
    return {
      release: (end) => {
        this.inFlight -= 1;
        if (end) this.expiries.push(this.clock.now() + this.window);
      },
    };
  }

  override nextRoomAt(): number {
    this.dropExpired();
    return this.expiries[this.expired] ?? Infinity;
  }

  override expectedWait(ahead: number): number {
    const { limit, window } = this;
    // The quota is used in rounds. Within a round: free places, ended attempts, those in flight.
    const rounds = Math.floor(ahead / limit) * window;
    const place = (ahead % limit) - this.room();
    if (place < 0) return rounds;
    const expiry = this.expiries[this.expired + place];
    return rounds + (expiry === undefined ? window : expiry - this.clock.now());
  }

  protected isUnused(): boolean {
    return this.room() === this.limit;
  }

  private dropExpired(): void {
    const now = this.clock.now();
    while ((this.expiries[this.expired] ?? Infinity) <= now) this.expired += 1;
    // Removing from the front moves the whole array, so it is done in bulk.
    if (this.expired * 2 > this.expiries.length) {
      this.expiries.splice(0, this.expired);
      this.expired = 0;
    }
  }
}
