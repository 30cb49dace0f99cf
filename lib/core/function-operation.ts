import { sendWhenAdmitted } from './send.js';
import type { Abort } from './call-controller.js';
import type { Call } from './call.js';
import { kindOfAbort } from './loop.js';
import type { BaseContext, WithReason } from './types.js';
import { unwrap, type Outcome, type Settled, type Operation } from './operation.js';

/** What the function given to `retryCall` is told. */
export interface CallAttempt {
  /** From 1. */
  attempt: number;
  /** Aborts when the caller cancels or the deadline passes. */
  signal: AbortSignal;
}

/** A plain function, as work for the retry loop. */
export class FunctionOperation implements Operation {
  constructor(
    private readonly call: Call,
    private readonly fn: (attempt: CallAttempt) => unknown,
    private readonly signal?: AbortSignal,
  ) {
    call.controller.sources = signal ? [signal] : [];
  }

  async attempt(): Promise<Outcome> {
    const { call } = this;
    const outcome = await this.run();
    const { kind } = outcome.details;
    // Whether an error of the function's own is transient is for `retryIf` to say, if there is one.
    const isUndecided = kind === 'other' && call.policy.retryIf && !call.controller.aborted;
    if (!isUndecided) call.attemptEnded(outcome, kind === 'other' || kind === 'timeout');
    return outcome;
  }

  prepare(context: BaseContext): unknown {
    return this.call.controller.run(() => this.call.policy.beforeRetry?.(context));
  }

  errorFor({ reason, message, code, cause }: Abort): unknown {
    const callersReason =
      reason === 'canceled' ? this.call.controller.canceledBy?.reason : undefined;
    return callersReason ?? Object.assign(new Error(message), { code }, cause ? { cause } : {});
  }

  async fallback(context: WithReason<BaseContext>): Promise<Settled | undefined> {
    const { fallback } = this.call.policy;
    return fallback && { rejected: false, value: await fallback(context) };
  }

  deliver(own: Settled): unknown {
    return unwrap(own);
  }

  private async run(): Promise<Outcome> {
    const { call } = this;
    const { controller } = call;
    // The caller's own signal goes on working for whatever the function returns, such as a stream.
    const signal =
      (call.policy.deadline === Infinity ? this.signal : undefined) ?? controller.signal;
    const send = async () =>
      await controller.run(() => this.fn({ attempt: call.state.attempt, signal }));
    try {
      const result = await sendWhenAdmitted(call, {}, send);
      return {
        rejected: false,
        value: result,
        details: { result },
        listed: false,
        hasResult: true,
      };
    } catch (thrown) {
      const { aborted, canceledBy } = controller;
      const error = aborted ? this.errorFor(aborted) : thrown;
      const kind = aborted ? kindOfAbort(aborted) : canceledBy ? 'canceled' : 'other';
      return { rejected: true, value: error, details: { kind, error }, listed: true };
    }
  }
}
