// The keys written here are a stored format, shared with other releases on other machines:
//
//   <keyPrefix>:<key>        the limiter's own counter
//   <keyPrefix>:pause:<key>  the ms that the server asked for; expires with the pause, in whole seconds
import { field, hasMethod } from '../core/values.js';
import type { Pause } from '../plugins/limits/pause.js';
import type { StoreHealth } from './health.js';
import {
  blocksOnExcess,
  exceeds,
  execsEvenly,
  lacksSet,
  pointsOf,
  windowOf,
  type FullLimiter,
  type Reading,
} from './limiter.js';

/** The answer to a request for points. */
export interface Grant {
  /** How many attempts may go. */
  count: number;
  /** Whether no more may go until the window ends. */
  isSpent?: boolean;
  /** Whether the key is on a black list, so that waiting is of no use. */
  isBlacklisted?: boolean;
  /** The ms until the window ends, where that is known: `Infinity` if it never does. */
  endsIn?: number;
  /** How far this request moved the shared counter, and where that left it. */
  counter?: { added: number; total: number };
}

/** The most that a limiter's SQL stores can hold. */
const MOST_POINTS = 2 ** 31 - 1;
/** `RLWrapperBlackAndWhite` gives this as the wait of a black key and the points of a white one. */
const ENDLESS = Number.MAX_SAFE_INTEGER;
/** A timer that was set for a whole second may fire this many ms early. */
const TIMER_ERROR = 5;

const pauseKey = (key: string) => `pause:${key}`;

/** One limiter's shared counters and pauses. Every method rejects if it fails or is too slow. */
export class Store {
  constructor(
    private readonly limiter: FullLimiter,
    readonly health: StoreHealth,
  ) {}

  async readPause(key: string): Promise<Pause | undefined> {
    const reading = await this.health.withTimeout(key, this.limiter.get(pauseKey(key)));
    // A black list answers with 0 points for a key that nobody has written.
    if (!reading?.consumedPoints) return undefined;
    const asked = reading.consumedPoints;
    const rounding = Math.ceil(asked / 1000) * 1000 - asked;
    const ms = reading.msBeforeNext - rounding;
    return ms > 0 ? { ms, asked } : undefined;
  }

  /** Writes what is left of a pause after `elapsed()` ms, unless one as long is there. */
  async writePause(key: string, { ms, asked }: Pause, elapsed: () => number): Promise<void> {
    // Limiters count in whole seconds. `readPause` undoes the rounding of what was asked, but a
    // pause that `maxRetryAfter` has cut must not grow again.
    const seconds = ms < asked ? Math.floor(ms / 1000) : Math.ceil(ms / 1000);
    const points = Math.min(Math.ceil(asked), MOST_POINTS);
    const write = async () => {
      const left = seconds - Math.floor((elapsed() + TIMER_ERROR) / 1000);
      // To a limiter, 0 seconds means for ever.
      if (left > 0) await this.health.withTimeout(key, this.set(pauseKey(key), points, left));
    };
    if (((await this.readPause(key))?.ms ?? 0) >= ms - elapsed()) return;
    await write();
    // Reading and writing are two steps, so look again: a shorter pause may have landed on ours.
    if (((await this.readPause(key))?.asked ?? points) < points) await write();
  }

  /** How many points all processes together have asked for in this window. */
  async readCounter(key: string): Promise<number> {
    return (await this.health.withTimeout(key, this.limiter.get(key)))?.consumedPoints ?? 0;
  }

  /** Asks for a whole batch of points at once. */
  async take(key: string, wanted: number): Promise<Grant> {
    const points = pointsOf(this.limiter);
    // A limiter that spreads its answers would let a whole batch go with one of them.
    let asked = execsEvenly(this.limiter) ? 1 : Math.min(wanted, points || 1);
    if (windowOf(this.limiter) === Infinity && points !== undefined) {
      // This counter is never reset, so asking for too much would use up a later `reward`.
      const counter = { added: 0, total: await this.readCounter(key) };
      asked = Math.min(asked, points - counter.total);
      if (asked < 1) return { count: 0, isSpent: true, endsIn: Infinity, counter };
    }
    const { reading, isRefused } = await this.health.withTimeout(key, this.add(key, asked));
    if (!reading || (reading.remainingPoints ?? 0) >= ENDLESS) return { count: asked };
    const { msBeforeNext, consumedPoints: total } = reading;
    if (msBeforeNext >= ENDLESS) return { count: 0, isBlacklisted: true };

    const excess = total - (points ?? Infinity);
    // A batch that goes over the limit is refused whole, yet it has used up the points that were left.
    const usedUp = exceeds(this.limiter, total) ? Math.max(0, asked - excess) : 0;
    return {
      count: isRefused ? usedUp : asked,
      isSpent: isRefused || (excess === 0 && !!points),
      endsIn: msBeforeNext < 0 ? Infinity : msBeforeNext,
      counter: { added: asked, total },
    };
  }

  private async add(
    key: string,
    points: number,
  ): Promise<{ reading?: Reading; isRefused: boolean }> {
    const { limiter } = this;
    if (blocksOnExcess(limiter) && hasMethod(limiter, 'penalty')) {
      // `penalty` moves the same counter as `consume`, and never starts a block.
      const reading = await limiter.penalty(key, points);
      return { reading, isRefused: exceeds(limiter, reading.consumedPoints) };
    }
    try {
      return { reading: await limiter.consume(key, points), isRefused: false };
    } catch (rejection) {
      // A limiter rejects with a reading when the limit is reached, and with an error otherwise.
      if (typeof field(rejection, 'msBeforeNext') !== 'number') throw rejection;
      return { reading: rejection as Reading, isRefused: true };
    }
  }

  private async set(key: string, points: number, seconds: number): Promise<unknown> {
    const { limiter } = this;
    if (!lacksSet(limiter)) return limiter.set(key, points, seconds);
    const options = { customDuration: seconds };
    await limiter.delete(key);
    const { consumedPoints } = await limiter.penalty(key, points, options);
    // Another process wrote between the two steps. Its value stands, and not the sum of both.
    return consumedPoints > points && limiter.penalty(key, -points, options);
  }
}
