import type { Call } from './call.js';
import { decide, vetoOf } from './decide.js';
import { abortedOutcome, type Operation, type Outcome } from './operation.js';
import { race } from './race.js';
import { rejectedWith, type Settled } from './settled.js';
import type { GiveUpReason } from './types.js';

/** How the retries ended. There is no `reason` on success. */
interface Ending {
  outcome: Outcome;
  reason?: GiveUpReason;
  /** Whether the call was aborted between two attempts, so that no attempt made the outcome. */
  isBetweenAttempts?: boolean;
  isForRepair?: boolean;
}

const WITHOUT_FALLBACK: readonly GiveUpReason[] = [
  'not-retryable',
  'method-not-allowed',
  'canceled',
];

/** Takes a call from the outcome of its first attempt to what its caller gets. It never rejects. */
export function finishCall(
  call: Call,
  operation: Operation,
  first: Outcome,
): Settled | Promise<Settled> {
  if (first.details.kind || call.policy.retryIfResult) {
    return retry(call, operation, first)
      .then((ending) => conclude(call, operation, ending))
      .catch(rejectedWith);
  }
  // The common case is spared the promises of the loop.
  call.finish(first);
  return first;
}

/** Repeats the operation until it succeeds or there is a reason to give up. */
async function retry(call: Call, operation: Operation, outcome: Outcome): Promise<Ending> {
  const { controller } = call;
  let isResponseClosed = false;
  // A response whose stream is closed is of no use, but a shutdown still wants the real error.
  const outcomeStands = () =>
    !isResponseClosed || (outcome.rejected && controller.aborted?.reason === 'stopped');
  try {
    for (;;) {
      if (call.policy.retryIfResult) await judgeResult(call, outcome);
      const { details } = outcome;
      if (!details.kind) return { outcome };
      call.recordFailure(outcome);

      const { reason, delay = 0, isForRepair } = await decide(call, operation, outcome);
      if (reason) return { outcome, reason, isForRepair };
      // A budget counts the retry when it is announced, so nothing is awaited after the veto.
      const veto = !isForRepair && vetoOf(call, details, delay);
      if (veto) return { outcome, reason: veto };
      call.announceRetry(details, delay);

      isResponseClosed = !!operation.discard?.();
      if (isForRepair) call.repairs += 1;
      else await call.wait(delay, operation.release?.(outcome));
      await operation.prepareRetry(call.context(details));

      const { state } = call;
      call.nextAttempt();
      const next = await operation.attempt();
      if (next.details.kind === 'other' && controller.aborted && outcomeStands()) {
        // A refused retry never happened, and the real error says more than the refusal.
        operation.discard?.();
        call.state = state;
        return { outcome, reason: controller.aborted.reason };
      }
      outcome = next;
      isResponseClosed = false;
    }
  } catch (thrown) {
    const { aborted } = controller;
    if (aborted?.reason === 'stopped' && thrown === aborted && outcomeStands()) {
      return { outcome, reason: 'stopped' };
    }
    operation.discard?.();
    if (aborted && thrown === aborted) {
      const failure = abortedOutcome(aborted, operation.errorFor(aborted), outcome.details.config);
      return { outcome: failure, reason: aborted.reason, isBetweenAttempts: true };
    }
    // One of the user's hooks threw.
    call.finish({ ...outcome, details: { ...outcome.details, error: thrown } }, 'stopped');
    throw thrown;
  }
}

/** Tells the observers how the call ended, and lets a fallback answer in place of its error. */
async function conclude(call: Call, operation: Operation, ending: Ending): Promise<Settled> {
  const { outcome, reason, isBetweenAttempts, isForRepair } = ending;
  const { controller } = call;
  const shape = (result: Settled) => operation.shapeResult?.(result) ?? result;
  call.finish(outcome, reason);

  const isError = outcome.rejected || 'error' in outcome.details;
  const isOutage = reason && !WITHOUT_FALLBACK.includes(reason) && !isForRepair;
  if (call.policy.fallback && isError && isOutage) {
    const answer = await race(
      operation.fallback(call.context(outcome.details, { reason })),
      controller.timeForFallback,
      // A fallback that is too slow for the deadline leaves the error standing.
      () => controller.canceledBy && rejectedWith(operation.errorFor(controller.interrupt())),
      controller.sources,
    );
    if (answer) {
      operation.discard?.();
      return shape(answer);
    }
  }
  return isBetweenAttempts ? shape(outcome) : outcome;
}

/** Turns a success that `retryIfResult` refuses into a failure. */
async function judgeResult(call: Call, outcome: Outcome): Promise<void> {
  const { details } = outcome;
  if (!outcome.hasResult) return;
  const result = details.response ?? details.result;
  if (await call.controller.run(() => call.policy.retryIfResult?.(result, call.context(details)))) {
    details.kind = 'result';
    outcome.isRetryable = true;
  }
}
