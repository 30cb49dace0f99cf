import { CallController } from './call-controller.js';
import { isTimeoutReason, type CancelSource } from './cancellation.js';
import { sleepFully, systemClock } from './clock.js';
import { Delivery } from './delivery.js';
import { observe } from './observe.js';
import type { AttemptEnd, Permit, PluginCall } from './plugin.js';
import type { ObserverName, Policy } from './policy.js';
import type {
  BaseContext,
  Clock,
  FailureRecord,
  GiveUpReason,
  HoldName,
  RetryState,
  RetryStats,
} from './types.js';
import { field } from './values.js';
import type { AttemptDetails, Outcome } from './operation.js';

type Writable<T> = { -readonly [Key in keyof T]: T[Key] };

const HISTORY_LENGTH = 10;

export const emptyStats = (): RetryStats => ({
  calls: 0,
  attempts: 0,
  retries: 0,
  recovered: 0,
  failed: 0,
  waited: 0,
});

export const firstState = (): RetryState => ({ attempt: 1, elapsed: 0, waited: 0, history: [] });

/** The record of one call: what has happened so far, and who must be told. */
export class Call<P extends Policy = Policy> implements PluginCall {
  readonly controller: CallController;
  readonly permits: Permit[] = [];
  /** Each attempt has an object of its own, which stays as it is once the next has begun. */
  state = firstState();
  readonly delivery = new Delivery(this);
  /** The attempts that followed a plugin's repair, and so use up none of the `retries`. */
  repairs = 0;
  /** Whether the call ends with the error of one of the user's hooks. */
  hasHookThrown?: boolean;
  /** When the attempt in flight was sent, in ms since the call began. */
  private sentAt?: number;

  constructor(
    public policy: P,
    private readonly stats: RetryStats,
    details: AttemptDetails,
    /** Fires at `handle.stop()`. */
    readonly stopSignal?: CancelSource,
    /** The `defaults` of the axios instance. A function has none. */
    readonly defaults?: object,
  ) {
    this.controller = new CallController(policy.clock, policy.deadline);
    stats.calls += 1;
    this.notify('onCall', details);
  }

  get clock(): Clock {
    return this.policy.clock;
  }

  get signal(): AbortSignal {
    return this.controller.signal;
  }

  get maxRetryAfter(): number {
    return this.policy.maxRetryAfter;
  }

  context<Extra extends object>(details: AttemptDetails, extra?: Extra): BaseContext & Extra {
    const { attempt, history } = this.state;
    const random = () => this.clock.random();
    return {
      attempt,
      elapsed: this.controller.elapsed,
      history,
      random,
      ...details,
      ...(extra as Extra),
    };
  }

  nextAttempt(): void {
    this.state = {
      ...this.state,
      attempt: this.state.attempt + 1,
      elapsed: this.controller.elapsed,
    };
  }

  /** Goes back to the `previous` attempt. The time that the latest one took still counts. */
  forgetAttempt(previous: RetryState): void {
    this.state = Object.assign(previous, this.state, { attempt: previous.attempt });
  }

  /** Waits while a plugin holds the call back, and adds the time to one of the state's sums. */
  async hold<T>(name: HoldName, pending: PromiseLike<T>): Promise<T> {
    const since = this.controller.elapsed;
    try {
      return await this.controller.hold(pending);
    } finally {
      this.addTime(name, since);
    }
  }

  /** Tells the observers of the attempt, and calls `start` inside every plugin's `wrap`. */
  startAttempt<T>(details: AttemptDetails, start: () => Promise<T>): Promise<T> {
    this.controller.stopSignal = undefined;
    this.sentAt = this.controller.elapsed;
    this.delivery.doubts += 1;
    this.stats.attempts += 1;
    if (this.state.attempt > 1) this.stats.retries += 1;
    this.notify('onAttempt', details);
    return this.wrap(start);
  }

  wrap<T>(start: () => Promise<T>): Promise<T> {
    return this.policy.plugins.reduceRight(
      (inner, plugin) => (plugin.wrap ? () => plugin.wrap?.(inner, this) as Promise<T> : inner),
      start,
    )();
  }

  /**
   * Gives the plugins their permits back, and does nothing the second time. `timedOutSince` is
   * when a time limit began that has ended the attempt, if that was before it was sent.
   */
  attemptEnded(end: AttemptEnd, timedOutSince?: number): void {
    const { sentAt, controller } = this;
    this.sentAt = undefined;
    if (sentAt !== undefined) this.addTime('inFlight', sentAt);
    if (this.permits.length === 0) return;
    if (sentAt === undefined) return this.releasePermits();

    // An attempt that left a queue just before its time ran out says nothing about the server.
    const timeout = (from: number, until: number): AttemptEnd => ({
      kind: 'timeout',
      transient: sentAt <= (from + until) / 2,
    });
    if (controller.aborted?.reason === 'deadline') end = timeout(0, this.policy.deadline);
    else if (end.kind === 'canceled' && isTimeoutReason(controller.canceledBy?.reason)) {
      end = timeout(0, controller.elapsed);
    } else if (timedOutSince !== undefined) end = timeout(timedOutSince, controller.elapsed);
    this.releasePermits(end);
  }

  releasePermits(end?: AttemptEnd): void {
    for (const permit of this.permits.splice(0)) observe('release', () => permit.release?.(end));
  }

  recordFailure({ details: { kind = 'other', error }, status }: Outcome): void {
    const code = field(error, 'code');
    const record: Writable<FailureRecord> = { kind };
    if (status) record.status = status;
    if (typeof code === 'string') record.code = code;
    this.state.history = [...this.state.history.slice(1 - HISTORY_LENGTH), record];
  }

  /** Notes the wait on the latest failure and tells the observers. */
  announceRetry(details: AttemptDetails, delay: number): void {
    this.controller.stopSignal = this.stopSignal;
    this.state.history = this.state.history.map((record, index, all) =>
      index === all.length - 1 ? { ...record, delay } : record,
    );
    this.notify('onRetry', details, { delay });
  }

  /** `onEnd` is called however the wait ends. */
  async wait(delay: number, onEnd?: () => void): Promise<void> {
    const { controller, clock } = this;
    const from = clock.now();
    let waited = delay;
    let stopTimer: (() => void) | undefined;
    // A signal is slow to make and large to keep, and our own clock can do without one.
    const sleep = () =>
      clock === systemClock
        ? new Promise<void>((wake) => (stopTimer = sleepFully(delay, wake)))
        : clock.sleep(delay, controller.signal);
    try {
      await controller.run(sleep, Infinity);
    } catch (error) {
      stopTimer?.();
      waited = Math.min(delay, clock.now() - from);
      throw error;
    } finally {
      this.state.waited += waited;
      this.stats.waited += waited;
      onEnd?.();
    }
  }

  /** Ends the call: in success, unless there is a `reason`. */
  finish(outcome: Outcome, reason?: GiveUpReason): void {
    // Under `retryCall`, the permits are still out if `retryIf` threw or was cut off.
    this.attemptEnded({ kind: outcome.details.kind, transient: false });
    this.state.elapsed = this.controller.elapsed;
    this.delivery.inspect(outcome.details.error ?? outcome.details.result);
    if (reason) {
      this.state.reason = reason;
      this.delivery.markIfUnsent();
      this.stats.failed += 1;
      this.notify('onGiveUp', outcome.details, { reason });
    } else {
      if (this.state.attempt > 1) this.stats.recovered += 1;
      this.notify('onSuccess', outcome.details);
    }
  }

  private addTime(name: HoldName | 'inFlight', since: number): void {
    const time = this.controller.elapsed - since;
    if (time > 0) this.state[name] = (this.state[name] ?? 0) + time;
  }

  private notify(name: ObserverName | 'onCall', details: AttemptDetails, extra?: object): void {
    const observers = name === 'onCall' ? undefined : (this.policy as Policy)[name];
    const { plugins } = this.policy;
    if (!observers && plugins.length === 0) return;
    let context: BaseContext | undefined;
    // `extra` holds what this particular hook is promised.
    const getContext = () => (context ??= this.context(details, extra)) as never;
    for (const plugin of plugins) {
      if (plugin[name]) observe(name, () => plugin[name]?.(getContext(), this));
    }
    for (const observer of observers ?? []) observe(name, () => observer(getContext()));
  }
}
