import type { Abort } from './call-controller.js';
import type { Call } from './call.js';
import { askForVetoes, decide } from './decide.js';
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
  skipsFallback?: boolean;
}

const WITHOUT_FALLBACK: readonly GiveUpReason[] = [
  'not-retryable',
  'method-not-allowed',
  'canceled',
];

/**
 * Takes a call from its first attempt, which the operation has made itself, to what its caller
 * gets. It never rejects.
 */
export function retryAsNeeded(
  call: Call,
  operation: Operation,
  first: Outcome,
): Settled | Promise<Settled> {
  if (first.details.kind || call.policy.retryIfResult) {
    return retryLoop(call, operation, first)
      .then((ending) => endCall(call, operation, ending))
      .catch((error: unknown) => {
        // A fallback may have failed with the error of its own request.
        call.delivery.inspect(error);
        return rejectedWith(error);
      });
  }
  // The common case is spared the promises of the loop.
  call.finish(first);
  return first;
}

/** Retries until an attempt succeeds or there is a reason to give up. */
async function retryLoop(call: Call, operation: Operation, outcome: Outcome): Promise<Ending> {
  try {
    for (;;) {
      // 1. Judge the latest attempt.
      if (call.policy.retryIfResult) await judgeResult(call, outcome);
      const { details } = outcome;
      if (!details.kind) return { outcome };
      call.recordFailure(outcome);

      // 2. Decide. A budget counts the retry in step 3, so nothing is awaited after its veto.
      const decision = askForVetoes(call, details, await decide(call, operation, outcome));
      if (decision.action === 'give-up') return { outcome, ...decision };

      // 3. Announce the retry, and discard the failed attempt.
      call.announceRetry(details, decision.delay);
      operation.discard?.(outcome);

      // 4. Wait, unless a plugin has repaired the failure.
      if (decision.action === 'wait') await call.wait(decision.delay, operation.release?.(outcome));
      else call.repairs += 1;

      // 5. Prepare the retry, and run it.
      await operation.prepareRetry(call.context(details));
      const { state } = call;
      call.nextAttempt();
      const next = await operation.runRetry();

      // 6. Forget a retry that was refused: the real error says more than the refusal.
      const { aborted } = call.controller;
      if (aborted && next.details.kind === 'other' && canEndWith(outcome, aborted)) {
        operation.discard?.(next);
        call.forgetAttempt(state);
        return { outcome, reason: aborted.reason };
      }
      outcome = next;
    }
  } catch (thrown) {
    return endingAfterThrow(call, operation, outcome, thrown);
  }
}

/** A response whose stream is closed is of no use, but a shutdown still wants the real error. */
const canEndWith = ({ isResponseClosed, rejected }: Outcome, { reason }: Abort) =>
  !isResponseClosed || (rejected && reason === 'stopped');

/** A step of the loop throws the call's `Abort`, or what one of the user's hooks has thrown. */
function endingAfterThrow(
  call: Call,
  operation: Operation,
  outcome: Outcome,
  thrown: unknown,
): Ending {
  const { aborted } = call.controller;
  const abort = thrown === aborted ? aborted : undefined;
  if (abort?.reason === 'stopped' && canEndWith(outcome, abort))
    return { outcome, reason: 'stopped' };
  operation.discard?.(outcome);
  if (abort) {
    const failure = abortedOutcome(abort, operation.errorFor(abort), outcome.details.config);
    return { outcome: failure, reason: abort.reason, isBetweenAttempts: true };
  }
  call.hasHookThrown = true;
  call.finish({ ...outcome, details: { ...outcome.details, error: thrown } }, 'stopped');
  throw thrown;
}

/** Tells the observers how the call ended, and lets a fallback answer in place of its error. */
async function endCall(call: Call, operation: Operation, ending: Ending): Promise<Settled> {
  const { outcome, reason, isBetweenAttempts, skipsFallback } = ending;
  const { controller } = call;
  const shape = (result: Settled) => operation.shapeResult?.(result) ?? result;
  call.finish(outcome, reason);

  const isError = outcome.rejected || 'error' in outcome.details;
  const isOutage = reason && !WITHOUT_FALLBACK.includes(reason) && !skipsFallback;
  if (call.policy.fallback && isError && isOutage) {
    const answer = await race(
      operation.fallback(call.context(outcome.details, { reason })),
      controller.timeForFallback,
      // A fallback that is too slow for the deadline leaves the error standing.
      () => controller.canceledBy && rejectedWith(operation.errorFor(controller.interrupt())),
      controller.sources,
    );
    if (answer) {
      operation.discard?.(outcome);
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
