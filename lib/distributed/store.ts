// The keys written here are a stored format, shared with other releases on other machines:
//
//   <keyPrefix>:<key>        the limiter's own counter
//   <keyPrefix>:pause:<key>  1 to hold calls or 2 to refuse them, expiring with the pause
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
  consume(key: string, points: number): Promise<Reading>;
  get(key: string): Promise<Reading | null>;
  set(key: string, points: number, seconds: number): Promise<unknown>;
}

/** How many attempts may go now, and if not all, how many ms to stay away. */
export interface Grant {
  count: number;
  wait: number;
}

const HOLDS = 1;
const REFUSES = 2;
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
    if (!reading || reading.msBeforeNext <= 0) return undefined;
    return { ms: reading.msBeforeNext, refuses: reading.consumedPoints === REFUSES };
  }

  /** Never shortens a pause that is already there. */
  async writePause(key: string, { ms, refuses }: Pause, longest: number): Promise<void> {
    const current = await this.readPause(key);
    if (current && current.ms >= ms) return;
    // Limiters count in whole seconds, and take 0 to mean for ever.
    const seconds = Math.min(Math.ceil(ms / 1000), Math.floor(longest / 1000));
    if (seconds < 1) return;
    await this.inTime(this.limiter.set(pauseKey(key), refuses ? REFUSES : HOLDS, seconds));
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

  // A Redis client that has lost its server queues commands and answers nothing.
  private inTime<T>(answer: Promise<T>): Promise<T> {
    return race(answer, this.timeout, () => {
      throw new Error(`no answer from the store within ${this.timeout} ms`);
    });
  }
}
