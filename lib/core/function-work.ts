import { sendWhenAdmitted } from './admission.js';
import type { Halt } from './bounds.js';
import type { Call } from './call.js';
import { kindOfHalt } from './loop.js';
import type { BaseContext, WithReason } from './types.js';
import { unwrap, type Outcome, type Settled, type Work } from './work.js';

/** What the function given to `retryCall` is told. */
export interface CallAttempt {
  /** From 1. */
  attempt: number;
  /** Aborts when the caller cancels or the deadline passes. */
  signal: AbortSignal;
}

/** A plain function, as work for the retry loop. */
export class FunctionWork implements Work {
  constructor(
    private readonly call: Call,
    private readonly fn: (attempt: CallAttempt) => unknown,
    private readonly signal?: AbortSignal,
  ) {
    call.bounds.sources = signal ? [signal] : [];
  }

  async attempt(): Promise<Outcome> {
    const { call } = this;
    const outcome = await this.run();
    const { kind } = outcome.facts;
    // Whether an error of the function's own is transient is for `retryIf` to say, if there is one.
    const isUndecided = kind === 'other' && call.policy.retryIf && !call.bounds.halt;
    if (!isUndecided) call.attemptEnded(outcome, kind === 'other' || kind === 'timeout');
    return outcome;
  }

  prepare(context: BaseContext): unknown {
    return this.call.bounds.run(() => this.call.policy.beforeRetry?.(context));
  }

  errorFor({ reason, message, code, cause }: Halt): unknown {
    const callersReason = reason === 'canceled' ? this.call.bounds.canceledBy?.reason : undefined;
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
    const { bounds } = call;
    // The caller's own signal goes on working for whatever the function returns, such as a stream.
    const signal = (call.policy.deadline === Infinity ? this.signal : undefined) ?? bounds.signal;
    const send = async () =>
      await bounds.run(() => this.fn({ attempt: call.state.attempt, signal }));
    try {
      const result = await sendWhenAdmitted(call, {}, send);
      return { rejected: false, value: result, facts: { result }, listed: false, hasResult: true };
    } catch (thrown) {
      const { halt, canceledBy } = bounds;
      const error = halt ? this.errorFor(halt) : thrown;
      const kind = halt ? kindOfHalt(halt) : canceledBy ? 'canceled' : 'other';
      return { rejected: true, value: error, facts: { kind, error }, listed: true };
    }
  }
}
