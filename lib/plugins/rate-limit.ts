import type { RetryPlugin } from '../axios/types.js';
import { LIMIT, check, checkOptions } from '../core/check.js';
import type { Permit } from '../core/plugin.js';
import type { Clock } from '../core/types.js';
import { PACING } from './support/admit-order.js';
import { Alarm } from './support/alarm.js';
import { Keyed } from './support/keyed.js';
import {
  AT_LEAST_ONE,
  DEFAULT_MAX_QUEUE,
  POSITIVE,
  QUEUE_RULES,
  keyOf,
  type QueueOptions,
} from './support/options.js';
import { Queue } from './support/queue.js';
import { queueFull, waitTooLong } from './support/refusals.js';

interface RateOptions extends QueueOptions {
  /** Attempts per second under one key. May be a fraction. */
  perSecond: number;
  /** How many attempts may go at once after a quiet spell. Default: 1. */
  burst?: number;
  /** An attempt that would wait longer is refused at once, in ms. Default: `Infinity`. */
  maxWait?: number;
}

/** Timers ring a little late. Making up this many ms keeps high rates from falling short. */
const TIMER_SLACK = 4;
/** Absorbs rounding in sums of intervals, in ms. */
const EPSILON = 1e-6;

/** A token bucket, kept as the time at which it has its next token. */
class Bucket {
  readonly queue = new Queue(() => this.serve());
  private readonly alarm: Alarm;
  private nextToken = -Infinity;

  /** The token of an attempt that was not sent after all goes back. */
  readonly permit: Permit = {
    release: (end) => {
      if (end) return;
      this.nextToken -= this.interval;
      this.serve();
    },
  };

  constructor(
    private readonly clock: Clock,
    private readonly interval: number,
    private readonly burst: number,
  ) {
    this.alarm = new Alarm(clock, () => this.serve());
  }

  /** How long an attempt that joined the queue now would wait, in ms. */
  get expectedWait(): number {
    return this.nextToken + this.queue.size * this.interval - this.clock.now() - EPSILON;
  }

  takeToken(slack = 0): boolean {
    const now = this.clock.now();
    if (this.nextToken > now + EPSILON) return false;
    const whenFull = now - (this.burst - 1) * this.interval - slack;
    this.nextToken = Math.max(this.nextToken, whenFull) + this.interval;
    return true;
  }

  serve(): void {
    while (this.queue.size > 0 && this.takeToken(TIMER_SLACK))
      this.queue.answerFirst(() => this.permit);
    if (this.queue.size > 0) this.alarm.setFor(this.nextToken);
    else this.alarm.clear();
  }

  isIdle(): boolean {
    const isFull = this.clock.now() >= this.nextToken + (this.burst - 1) * this.interval;
    return isFull && this.queue.size === 0;
  }
}

/**
 * Paces all attempts, retries too, to `perSecond`, per origin by default. Defaults: a `burst` of 1
 * and no `maxWait`. Refuses with `ERR_RATE_LIMITED`.
 */
export function rateLimit(options: RateOptions): RetryPlugin {
  checkOptions('rateLimit', options, {
    ...QUEUE_RULES,
    perSecond: POSITIVE,
    burst: AT_LEAST_ONE,
    maxWait: LIMIT,
  });
  const { perSecond, burst = 1, maxWait = Infinity, maxQueue = DEFAULT_MAX_QUEUE } = options;
  check('rateLimit.perSecond', perSecond, POSITIVE);
  const buckets = new Keyed((clock) => new Bucket(clock, 1000 / perSecond, burst));

  return {
    admitOrder: PACING,
    admit(context, call) {
      const bucket = buckets.get(keyOf(options, context), call.clock);
      if (bucket.queue.size === 0 && bucket.takeToken()) return bucket.permit;
      if (bucket.queue.size >= maxQueue) return queueFull(maxQueue);
      if (bucket.expectedWait > maxWait) return waitTooLong(maxWait);
      const turn = bucket.queue.join(call.signal);
      bucket.serve();
      return turn;
    },
  };
}
