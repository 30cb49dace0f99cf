import type { RetryPlugin } from '../axios/types.js';
import { checkOptions } from '../core/check.js';
import type { Admission, Permit, PluginCall } from '../core/plugin.js';
import type { Awaitable, Clock } from '../core/types.js';
import { Alarm } from './support/alarm.js';
import { Keyed } from './support/keyed.js';
import { DEFAULT_MAX_QUEUE, QUEUE_RULES, keyOf, type QueueOptions } from './support/options.js';
import { pauseAskedBy, type Pause } from './support/pause.js';
import { Queue } from './support/queue.js';
import { pauseTooLong, queueFull } from './support/refusals.js';

// After a pause only `width` attempts are in flight, so that is the most the server can refuse
// before the next pause. It grows with each answer up to FULL_WIDTH, and doubles with each period
// that passes without a new pause. A period is as long as the pause was, within these bounds.
const FIRST_WIDTH = 3;
const FULL_WIDTH = 10;
const ANSWERS_PER_WIDENING = 3;
const SHORTEST_PERIOD = 1000;
const LONGEST_PERIOD = 10_000;

/** The time from the start of a pause until traffic flows freely again. */
interface Recovery {
  resumesAt: number;
  period: number;
  answers: number;
  inFlight: number;
}

class Cooldown {
  private readonly queue = new Queue<PluginCall>(() => this.serve());
  private readonly alarm: Alarm;
  private recovery?: Recovery;
  private refusesUntil = -Infinity;
  private permitsOut = 0;

  constructor(private readonly clock: Clock) {
    this.alarm = new Alarm(clock, () => this.serve());
  }

  admit(call: PluginCall, maxQueue: number): Awaitable<Admission> {
    const refusal = this.refusalOf(call);
    if (refusal) return refusal;
    if (this.hasRecovered()) this.recovery = undefined;
    if (this.queue.size === 0 && this.hasRoom()) return this.permit(call);
    if (this.queue.size >= maxQueue) return queueFull(maxQueue);
    const turn = this.queue.join(call.signal, call);
    this.serve();
    return turn;
  }

  isIdle(): boolean {
    return this.permitsOut === 0 && this.hasRecovered();
  }

  private refusalOf({ maxRetryAfter }: PluginCall): Admission {
    const now = this.clock.now();
    const isTooLong = (this.recovery?.resumesAt ?? now) > now + maxRetryAfter;
    return now < this.refusesUntil || isTooLong ? pauseTooLong() : undefined;
  }

  private periodsSinceResuming({ resumesAt, period }: Recovery): number {
    return Math.floor((this.clock.now() - resumesAt) / period);
  }

  private hasRecovered(): boolean {
    const { recovery } = this;
    return !recovery || (this.queue.size === 0 && this.periodsSinceResuming(recovery) >= 1);
  }

  private hasRoom(): boolean {
    const { recovery } = this;
    if (!recovery) return true;
    const periods = this.periodsSinceResuming(recovery);
    const earned = Math.floor(recovery.answers / ANSWERS_PER_WIDENING);
    const width = Math.min(FIRST_WIDTH + earned, FULL_WIDTH) * 2 ** periods;
    return periods >= 0 && recovery.inFlight < width;
  }

  private permit({ maxRetryAfter }: PluginCall): Permit {
    const { recovery } = this;
    this.permitsOut += 1;
    if (recovery) recovery.inFlight += 1;
    return {
      isStale: () => !!this.recovery && this.recovery !== recovery,
      release: (end) => {
        this.permitsOut -= 1;
        if (recovery) recovery.inFlight -= 1;
        if (recovery && end?.status && !end.transient) recovery.answers += 1;
        const pause = pauseAskedBy(end, maxRetryAfter);
        if (pause) this.begin(pause);
        this.serve();
      },
    };
  }

  private begin({ ms, refuses }: Pause): void {
    const resumesAt = this.clock.now() + ms;
    if (resumesAt > (this.recovery?.resumesAt ?? -Infinity)) {
      const period = Math.min(Math.max(ms, SHORTEST_PERIOD), LONGEST_PERIOD);
      this.recovery = { resumesAt, period, answers: 0, inFlight: 0 };
    }
    if (!refuses) return;
    this.refusesUntil = Math.max(this.refusesUntil, resumesAt);
    this.queue.answerWhere(pauseTooLong);
  }

  private serve(): void {
    const { queue, recovery } = this;
    while (queue.size > 0 && this.hasRoom()) queue.answerFirst((call) => this.permit(call));
    if (queue.size === 0 || !recovery) return this.alarm.clear();
    const nextPeriod = Math.max(0, this.periodsSinceResuming(recovery) + 1);
    this.alarm.setFor(recovery.resumesAt + nextPeriod * recovery.period);
  }
}

/**
 * Makes one `Retry-After` pause every call to that origin, and then lets them out a few at a time.
 * If it is longer than `maxRetryAfter`, calls are instead refused with `ERR_RATE_LIMITED` for
 * `maxRetryAfter` ms.
 */
export function sharedCooldown(options: QueueOptions = {}): RetryPlugin {
  checkOptions('sharedCooldown', options, QUEUE_RULES);
  const { maxQueue = DEFAULT_MAX_QUEUE } = options;
  const cooldowns = new Keyed((clock) => new Cooldown(clock));
  return {
    admit: (context, call) =>
      cooldowns.get(keyOf(options, context), call.clock).admit(call, maxQueue),
  };
}
