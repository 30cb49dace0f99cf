import type { RetryPlugin } from '../axios/types.js';
import { checkOptions } from '../core/check.js';
import { systemClock } from '../core/clock.js';
import type { Admission, Permit, PluginCall } from '../core/plugin.js';
import type { Awaitable, Clock } from '../core/types.js';
import { PAUSING } from './support/admit-order.js';
import { Alarm } from './support/alarm.js';
import { Keyed } from './support/keyed.js';
import { DEFAULT_MAX_QUEUE, QUEUE_RULES, keyOf, type QueueOptions } from './support/options.js';
import { pauseAskedBy, type Pause } from './support/pause.js';
import { Queue } from './support/queue.js';
import { pauseTooLong, queueFull } from './support/refusals.js';

// After a pause only so many attempts are in flight, and that is the most the server can refuse
// before the next pause. The width grows to FULL_WIDTH as answers come in or periods pass. If a
// backlog remains, it doubles each period until that is gone: soon after a single pause, so that
// a healthy server is not starved, but only after many periods if the server has paused us again.
// A period is as long as the pause was, within the bounds below.
const FIRST_WIDTH = 3;
const FULL_WIDTH = 10;
const ANSWERS_PER_WIDENING = 3;
const STEADY_PERIODS = 1;
const STEADY_PERIODS_AFTER_RELAPSE = 10;
const SHORTEST_PERIOD = 1000;
const LONGEST_PERIOD = 10_000;

/** The time from the start of a pause until traffic flows freely again. */
interface Recovery {
  asked: number;
  resumesAt: number;
  period: number;
  isRelapse: boolean;
  periodsOfBacklog: number;
  answers: number;
  inFlight: number;
}

function widthOf({ answers, periodsOfBacklog, isRelapse }: Recovery): number {
  const earned = Math.floor(answers / ANSWERS_PER_WIDENING) + periodsOfBacklog;
  const steady = isRelapse ? STEADY_PERIODS_AFTER_RELAPSE : STEADY_PERIODS;
  const doublings = Math.max(0, periodsOfBacklog - steady);
  return Math.min(FIRST_WIDTH + earned, FULL_WIDTH) * 2 ** doublings;
}

class Cooldown {
  private readonly queue = new Queue<PluginCall>(() => this.serve());
  private readonly resuming: Alarm;
  // On real time: a virtual clock would jump ahead of the attempts that are in flight.
  private readonly widening = new Alarm(systemClock, () => {
    if (this.recovery) this.recovery.periodsOfBacklog += 1;
    this.serve();
  });
  /** Each unsent attempt's place in line, which it keeps if a pause sends it back here. */
  private readonly tickets = new WeakMap<PluginCall, number>();
  private ticketsIssued = 0;
  private recovery?: Recovery;
  private permitsOut = 0;

  constructor(private readonly clock: Clock) {
    this.resuming = new Alarm(clock, () => this.serve());
  }

  admit(call: PluginCall, maxQueue: number): Awaitable<Admission> {
    const refusal = this.refusalOf(call);
    if (refusal) return refusal;
    const ticket = this.tickets.get(call) ?? ++this.ticketsIssued;
    this.tickets.set(call, ticket);
    if (this.hasRecovered()) this.recovery = undefined;
    if (this.queue.size === 0 && this.hasRoom()) return this.permit(call);
    if (this.queue.size >= maxQueue) return queueFull(maxQueue);
    const turn = this.queue.join(call.signal, call, ticket);
    this.serve();
    return turn;
  }

  isIdle(): boolean {
    return this.permitsOut === 0 && this.hasRecovered();
  }

  private isPaused(): boolean {
    return !!this.recovery && this.clock.now() < this.recovery.resumesAt;
  }

  private refusalOf({ maxRetryAfter }: PluginCall): Admission {
    const isTooLong = (this.recovery?.asked ?? 0) > maxRetryAfter;
    return isTooLong && this.isPaused() ? pauseTooLong() : undefined;
  }

  private hasRecovered(): boolean {
    const { recovery } = this;
    if (!recovery) return true;
    return this.queue.size === 0 && this.clock.now() >= recovery.resumesAt + recovery.period;
  }

  private hasRoom(): boolean {
    const { recovery } = this;
    return !recovery || (!this.isPaused() && recovery.inFlight < widthOf(recovery));
  }

  private permit(call: PluginCall): Permit {
    const { recovery } = this;
    this.permitsOut += 1;
    if (recovery) recovery.inFlight += 1;
    return {
      isStale: () => !!this.recovery && this.recovery !== recovery,
      release: (end) => {
        this.permitsOut -= 1;
        if (end) this.tickets.delete(call);
        if (recovery) recovery.inFlight -= 1;
        if (recovery && end?.status && !end.transient) recovery.answers += 1;
        const pause = pauseAskedBy(end, call.maxRetryAfter);
        if (pause) this.begin(pause);
        this.serve();
      },
    };
  }

  private begin({ ms, asked }: Pause): void {
    const resumesAt = this.clock.now() + ms;
    if (resumesAt <= (this.recovery?.resumesAt ?? -Infinity)) return;
    // Whoever is queued has been found willing to wait for what was asked before.
    const asksMore = asked > (this.recovery?.asked ?? 0);
    const period = Math.min(Math.max(ms, SHORTEST_PERIOD), LONGEST_PERIOD);
    const isRelapse = !!this.recovery && (this.recovery.isRelapse || !this.isPaused());
    this.recovery = {
      asked,
      resumesAt,
      period,
      isRelapse,
      periodsOfBacklog: 0,
      answers: 0,
      inFlight: 0,
    };
    this.widening.clear();
    if (asksMore) this.queue.answerWhere((call) => this.refusalOf(call));
  }

  private serve(): void {
    const { queue, recovery } = this;
    // Asked first, so that a pause which ends in between is not taken for a lack of width.
    const wasPaused = this.isPaused();
    while (queue.size > 0 && this.hasRoom()) queue.answerFirst((call) => this.permit(call));
    if (queue.size === 0 || !recovery) {
      this.resuming.clear();
      this.widening.clear();
    } else if (wasPaused) this.resuming.setFor(recovery.resumesAt);
    else this.widening.setFor(systemClock.now() + recovery.period);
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
    admitOrder: PAUSING,
    admit: (context, call) =>
      cooldowns.get(keyOf(options, context), call.clock).admit(call, maxQueue),
  };
}
