import { checkOptions } from '../../core/check.js';
import { systemClock } from '../../core/clock.js';
import type { Permit, PluginCall, Refusal } from '../../core/plugin.js';
import { defineLimit, type QueueingPlugin } from '../queue/define-limit.js';
import { Resource } from '../queue/resource.js';
import { PAUSING } from '../shared/admit-order.js';
import { Alarm } from '../queue/alarm.js';
import { QUEUE_RULES, type QueueOptions } from '../shared/options.js';
import { pauseAskedBy, type Pause } from './pause.js';
import { pauseTooLong } from '../shared/refusals.js';

// After a pause only a few attempts may be in flight, so a server that is still busy refuses only a
// few. That number is the width. It grows to FULL_WIDTH as answers come in or periods pass. While a
// backlog remains, it then doubles each period: soon after a single pause, so that a healthy server
// is not starved, but only after many periods if the server has paused us again (a relapse).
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

class Cooldown extends Resource {
  private recovery?: Recovery;
  private widening?: Alarm;
  private permitsOut = 0;
  /** No queued call has a lower `maxRetryAfter`, so a shorter pause need not search the queue. */
  private lowestMaxRetryAfter = Infinity;

  room(): number {
    if (this.hasRecovered()) this.recovery = undefined;
    const { recovery } = this;
    if (!recovery) return Infinity;
    return this.isPaused() ? 0 : Math.max(0, widthOf(recovery) - recovery.inFlight);
  }

  take(call: PluginCall): Permit {
    const { recovery } = this;
    this.permitsOut += 1;
    if (recovery) recovery.inFlight += 1;
    return {
      isStale: () => !!this.recovery && this.recovery !== recovery,
      release: (end) => {
        this.permitsOut -= 1;
        if (recovery) recovery.inFlight -= 1;
        if (recovery && end?.status && !end.transient) recovery.answers += 1;
        const pause = pauseAskedBy(end, call.maxRetryAfter);
        if (pause) this.begin(pause);
      },
    };
  }

  override nextRoomAt(): number {
    return this.recovery && this.isPaused() ? this.recovery.resumesAt : Infinity;
  }

  /** What is left of the pause. */
  override expectedWait(): number {
    return this.recovery ? Math.max(0, this.recovery.resumesAt - this.clock.now()) : 0;
  }

  override refusal(call: PluginCall): Refusal | undefined {
    return this.refusalOfPause(call) ?? super.refusal(call) ?? this.noteMaxRetryAfter(call);
  }

  override onQueueChange(): void {
    const { recovery } = this;
    if (!recovery || this.queued === 0 || this.isPaused()) return this.widening?.clear();
    // On real time: a virtual clock would jump ahead of the attempts that are in flight.
    this.widening ??= new Alarm(systemClock, () => {
      if (this.recovery) this.recovery.periodsOfBacklog += 1;
      this.changed();
    });
    this.widening.setFor(systemClock.now() + recovery.period);
  }

  protected isUnused(): boolean {
    return this.permitsOut === 0 && this.hasRecovered();
  }

  private isPaused(): boolean {
    return this.expectedWait() > 0;
  }

  private refusalOfPause({ maxRetryAfter }: PluginCall): Refusal | undefined {
    const isTooLong = (this.recovery?.asked ?? 0) > maxRetryAfter;
    return isTooLong && this.isPaused() ? pauseTooLong(this.expectedWait()) : undefined;
  }

  private hasRecovered(): boolean {
    const { recovery } = this;
    if (!recovery) return true;
    return !this.waitlist && this.clock.now() >= recovery.resumesAt + recovery.period;
  }

  private begin({ ms, asked }: Pause): void {
    const resumesAt = this.clock.now() + ms;
    if (resumesAt <= (this.recovery?.resumesAt ?? -Infinity)) return;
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
    this.widening?.clear();
    if (asked > this.lowestMaxRetryAfter) this.refuseWhoCannotWait();
  }

  private refuseWhoCannotWait(): void {
    this.lowestMaxRetryAfter = Infinity;
    this.refuseWaiting(({ call }) => this.refusalOfPause(call) ?? this.noteMaxRetryAfter(call));
  }

  private noteMaxRetryAfter({ maxRetryAfter }: PluginCall): undefined {
    this.lowestMaxRetryAfter = Math.min(this.lowestMaxRetryAfter, maxRetryAfter);
  }
}

/**
 * Makes one `Retry-After` pause every call to that origin, and then lets them out a few at a time.
 * If it is longer than `maxRetryAfter`, calls are instead refused with `ERR_RATE_LIMITED` for
 * `maxRetryAfter` ms.
 */
export function sharedCooldown(options: QueueOptions = {}): QueueingPlugin {
  checkOptions('sharedCooldown', options, QUEUE_RULES);
  const { key, ...bounds } = options;
  return defineLimit({
    protection: 'sharedCooldown',
    admitOrder: PAUSING,
    key,
    create: (clock) => new Cooldown(clock, bounds),
  }).plugin;
}
