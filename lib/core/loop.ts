import type { Abort } from './call-controller.js';
import type { Call } from './call.js';
import { decide, vetoOf } from './decide.js';
import { race } from './race.js';
import type { BaseContext, FailureKind, GiveUpReason, WithReason } from './types.js';
import { otherFailure, unwrap, type Outcome, type Operation } from './operation.js';

const WITHOUT_FALLBACK: readonly GiveUpReason[] = [
  'not-retryable',
  'method-not-allowed',
  'canceled',
];

export const kindOfAbort = ({ reason }: Abort): FailureKind =>
  reason === 'deadline' ? 'timeout' : reason === 'canceled' ? reason : 'other';

/** Takes a call from the outcome of its first attempt to what its caller gets. */
export function settleCall(call: Call, work: Operation, first: Outcome): unknown {
  if (first.details.kind || call.policy.retryIfResult) return retryLoop(call, work, first);
  // The common case is spared the loop's promises.
  call.finish(first);
  return first.value;
}

async function retryLoop(call: Call, work: Operation, first: Outcome): Promise<unknown> {
  const { controller } = call;
  let outcome = first;
  let reason: GiveUpReason | undefined;
  let interrupted = false;

  try {
    for (;;) {
      if (call.policy.retryIfResult) await judgeResult(call, outcome);
      const { details } = outcome;
      if (!details.kind) break;
      call.recordFailure(outcome);

      const verdict = await decide(call, work, outcome);
      // A budget counts the retry when it is announced, so nothing is awaited after the veto.
      reason = typeof verdict === 'string' ? verdict : vetoOf(call, details, verdict);
      if (reason || typeof verdict === 'string') break;
      call.announceRetry(details, verdict);
      const isSpoiled = work.discard?.();
      await call.wait(verdict);
      await work.prepare(call.context(details));

      const { state } = call;
      call.nextAttempt();
      const next = await work.attempt();
      if (next.details.kind === 'other' && controller.aborted && !isSpoiled) {
        // A refused retry never happened, and the real error says more than the refusal.
        work.discard?.();
        call.state = state;
        reason = controller.aborted.reason;
        break;
      }
      outcome = next;
    }
  } catch (thrown) {
    work.discard?.();
    const { aborted } = controller;
    if (!aborted || thrown !== aborted) {
      call.finish({ ...outcome, details: { ...outcome.details, error: thrown } }, 'stopped');
      throw thrown;
    }
    outcome = otherFailure(work.errorFor(aborted), outcome.details.config, kindOfAbort(aborted));
    reason = aborted.reason;
    interrupted = true;
  }

  call.finish(outcome, reason);
  const isError = outcome.rejected || 'error' in outcome.details;
  if (reason && isError && !WITHOUT_FALLBACK.includes(reason)) {
    const answer = await askFallback(call, work, call.context(outcome.details, { reason }));
    if (answer) {
      work.discard?.();
      return work.deliver(answer);
    }
  }
  return interrupted ? work.deliver(outcome) : unwrap(outcome);
}

/** A fallback that is too slow for the deadline leaves the error standing. */
function askFallback({ controller }: Call, work: Operation, context: WithReason<BaseContext>) {
  const cut = () =>
    controller.canceledBy && { rejected: true, value: work.errorFor(controller.cut()) };
  return race(work.fallback(context), controller.timeForFallback, cut, controller.sources);
}

/** Turns a success that `retryIfResult` refuses into a failure. */
async function judgeResult(call: Call, outcome: Outcome): Promise<void> {
  const { details } = outcome;
  if (!outcome.hasResult) return;
  const result = details.response ?? details.result;
  if (await call.controller.run(() => call.policy.retryIfResult?.(result, call.context(details)))) {
    details.kind = 'result';
    outcome.listed = true;
  }
}
