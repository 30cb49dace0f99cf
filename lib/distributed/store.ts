// The keys written here are a stored format, shared with other releases on other machines:
//
//   <keyPrefix>:<key>        the limiter's own counter
//   <keyPrefix>:pause:<key>  the ms that the server asked for; expires with the pause, in whole seconds
import { race } from '../core/race.js';
import { field } from '../core/values.js';
import type { Pause } from '../plugins/support/pause.js';

interface Reading {
  msBeforeNext: number;
  consumedPoints: number;
}

/** As much of a rate-limiter-flexible limiter as is used. */
export interface Limiter {
  readonly points: number;
  readonly execEvenly?: boolean;
  consume(key: string, points: number): Promise<Reading>;
  get(key: string): Promise<Reading | null>;
  set(key: string, points: number, seconds: number): Promise<unknown>;
}

/** How many attempts may go now, and if not all, how many ms to stay away. */
interface Grant {
  count: number;
  wait: number;
}

/** The most that a limiter's SQL stores can hold. */
const MOST_POINTS = 2 ** 31 - 1;
const TIMEOUT_SLICES = 4;
/** Keeps a counter that is about to expire, or never will, from being polled in a tight loop. */
const SHORTEST_WAIT = 5;
const WAIT_WITHOUT_EXPIRY = 1000;

const pauseKey = (key: string) => `pause:${key}`;

/** The shared limit and pause. Every method rejects if the store fails or is too slow. */
export class Store {
  constructor(
    private readonly limiter: Limiter,
    private readonly timeout: number,
  ) {}

  async readPause(key: string): Promise<Pause | undefined> {
    const reading = await this.inTime(this.limiter.get(pauseKey(key)));
    if (!reading) return undefined;
    const asked = reading.consumedPoints;
    const rounding = Math.ceil(asked / 1000) * 1000 - asked;
    const ms = reading.msBeforeNext - rounding;
    return ms > 0 ? { ms, asked } : undefined;
  }

  /** Writes the pause unless one at least as long is there. */
  async writePause(key: string, { ms, asked }: Pause): Promise<void> {
    // Limiters count in whole seconds, and take 0 to mean for ever. `readPause` undoes the rounding
    // of what was asked, but a pause that `maxRetryAfter` has cut must not grow again.
    const seconds = ms < asked ? Math.floor(ms / 1000) : Math.ceil(ms / 1000);
    if (seconds < 1) return;
    const points = Math.min(Math.ceil(asked), MOST_POINTS);
    const write = () => this.inTime(this.limiter.set(pauseKey(key), points, seconds));
    if (((await this.readPause(key))?.ms ?? 0) >= ms) return;
    await write();
    // Reading and writing are two steps, so look again: a shorter pause may have landed on ours.
    if (((await this.readPause(key))?.asked ?? points) < points) await write();
  }

  /** Asks for a whole batch in one round trip. */
  async take(key: string, wanted: number): Promise<Grant> {
    const { points } = this.limiter;
    const asked = Math.max(1, Math.min(wanted, points || 1));
    try {
      await this.inTime(this.limiter.consume(key, asked));
      return { count: asked, wait: 0 };
    } catch (rejection) {
      // A limiter rejects with a reading when the limit is reached, and with an error otherwise.
      if (typeof field(rejection, 'msBeforeNext') !== 'number') throw rejection;
      const { msBeforeNext, consumedPoints } = rejection as Reading;
      const excess = consumedPoints - points;
      return {
        count: excess > 0 ? Math.max(0, asked - excess) : 0,
        wait: msBeforeNext < 0 ? WAIT_WITHOUT_EXPIRY : Math.max(SHORTEST_WAIT, msBeforeNext),
      };
    }
  }

  /** A Redis client that has lost its server queues commands and answers nothing. */
  private async inTime<T>(answer: Promise<T>): Promise<T> {
    const arrival = answer.then((value) => ({ value }));
    // In slices, so that one long turn of our own event loop is not taken for a dead store.
    for (let slice = 0; slice < TIMEOUT_SLICES; slice++) {
      const arrived = await race(arrival, this.timeout / TIMEOUT_SLICES, () => undefined);
      if (arrived) return arrived.value;
    }
    throw new Error(`no answer from the store within ${this.timeout} ms`);
  }
}
