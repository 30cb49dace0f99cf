import { createAbortController } from './abort-controller.js';
import { waitForAdmission } from './admission.js';
import { withAbortFields, type Abort } from './call-controller.js';
import type { Call } from './call.js';
import { isCancellation } from './cancellation.js';
import { retryAsNeeded } from './loop.js';
import { abortedOutcome, localFailure, type Operation, type Outcome } from './operation.js';
import { fulfilledWith, type Settled } from './settled.js';
import { hasTimeLimit, withinTimeLimit } from './time-limit.js';
import type { BaseContext, WithReason } from './types.js';
import { isTooManyRequests } from './values.js';

/** What the function given to `retryCall` is told. */
export interface CallAttempt {
  /** From 1. */
  attempt: number;
  /** Aborts when the caller cancels, or when `attemptTimeout` or the deadline passes. */
  signal: AbortSignal;
}

/** A plain function, for the retry loop to repeat. */
export class FunctionOperation implements Operation {
  /** The error of the latest attempt that ran out of its `attemptTimeout`. */
  private timeoutError?: Error;

  constructor(
    private readonly call: Call,
    private readonly fn: (attempt: CallAttempt) => unknown,
    private readonly waitAskedBy: (error: unknown) => number | undefined,
    private readonly signal?: AbortSignal,
  ) {
    call.controller.sources = signal ? [signal] : [];
  }

  /** The whole call. A function's first attempt is like any retry. */
  async run(): Promise<Settled> {
    return retryAsNeeded(this.call, this, await this.runRetry());
  }

  async runRetry(): Promise<Outcome> {
    const { call } = this;
    try {
      const queued = waitForAdmission(call, {});
      if (queued) await queued;
      const result = await call.startAttempt({}, () => this.callFunction());
      call.attemptEnded({ transient: false });
      return { ...fulfilledWith(result), details: { result }, isRetryable: false, hasResult: true };
    } catch (thrown) {
      const outcome = this.classify(thrown);
      const { kind, retryAfter } = outcome.details;
      if (isTooManyRequests(thrown)) {
        call.attemptEnded({ kind: 'status', status: 429, transient: true, retryAfter });
      } else if (kind !== 'other' || call.controller.aborted || !call.policy.retryIf) {
        call.attemptEnded({ kind, transient: kind !== 'canceled' });
      }
      return outcome;
    }
  }

  prepareRetry(context: BaseContext): unknown {
    return this.call.controller.run(() => this.call.policy.beforeRetry?.(context));
  }

  errorFor(abort: Abort): unknown {
    const { canceledBy } = this.call.controller;
    const callersReason = abort.reason === 'canceled' ? canceledBy?.reason : undefined;
    return callersReason ?? withAbortFields(new Error(abort.message), abort);
  }

  async fallback(context: WithReason<BaseContext>): Promise<Settled> {
    return fulfilledWith(await this.call.policy.fallback?.(context));
  }

  private async callFunction(): Promise<unknown> {
    const { call } = this;
    const { controller } = call;
    // The caller's own signal goes on working for whatever the function returns, such as a stream.
    const own = createAbortController();
    const signal = (hasTimeLimit(call) ? undefined : this.signal) ?? own.signal;
    const run = async () => await this.fn({ attempt: call.state.attempt, signal });
    const makeError = (message: string, code: string) =>
      (this.timeoutError = Object.assign(new Error(message), { code }));
    try {
      controller.throwIfAborted();
      return await withinTimeLimit(call, run(), makeError, controller.sources);
    } catch (error) {
      if (controller.aborted) own.abort(controller.canceledBy?.reason);
      else if (this.isTimeout(error)) own.abort(error);
      throw error;
    }
  }

  private isTimeout(error: unknown): boolean {
    return !!error && error === this.timeoutError;
  }

  private classify(thrown: unknown): Outcome {
    const { aborted, canceledBy } = this.call.controller;
    if (aborted) return abortedOutcome(aborted, this.errorFor(aborted));
    if (canceledBy || isCancellation(thrown)) return localFailure(thrown, undefined, 'canceled');
    const kind = this.isTimeout(thrown) ? 'timeout' : 'other';
    const failure = { ...localFailure(thrown, undefined, kind), isRetryable: true };
    const retryAfter = this.waitAskedBy(thrown);
    if (retryAfter) failure.details.retryAfter = retryAfter;
    return failure;
  }
}
