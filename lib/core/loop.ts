import type { Halt } from './bounds.js';
import type { Call } from './call.js';
import { decide, vetoOf } from './decide.js';
import { race } from './race.js';
import type { BaseContext, FailureKind, GiveUpReason, WithReason } from './types.js';
import { otherFailure, unwrap, type Outcome, type Work } from './work.js';

const WITHOUT_FALLBACK: readonly GiveUpReason[] = [
  'not-retryable',
  'method-not-allowed',
  'canceled',
];

export const kindOfHalt = ({ reason }: Halt): FailureKind =>
  reason === 'deadline' ? 'timeout' : reason === 'canceled' ? reason : 'other';

/** Takes a call from the outcome of its first attempt to what its caller gets. */
export function settleCall(call: Call, work: Work, first: Outcome): unknown {
  if (first.facts.kind || call.policy.retryIfResult) return retryLoop(call, work, first);
  // The common case is spared the loop's promises.
  call.finish(first);
  return first.value;
}

async function retryLoop(call: Call, work: Work, first: Outcome): Promise<unknown> {
  const { bounds } = call;
  let outcome = first;
  let reason: GiveUpReason | undefined;
  let interrupted = false;

  try {
    for (;;) {
      if (call.policy.retryIfResult) await judgeResult(call, outcome);
      const { facts } = outcome;
      if (!facts.kind) break;
      call.recordFailure(outcome);

      const verdict = await decide(call, work, outcome);
      // A budget counts the retry when it is announced, so nothing is awaited after the veto.
      reason = typeof verdict === 'string' ? verdict : vetoOf(call, facts, verdict);
      if (reason || typeof verdict === 'string') break;
      call.announceRetry(facts, verdict);
      const isSpoiled = work.discard?.();
      await call.wait(verdict);
      await work.prepare(call.context(facts));

      const { state } = call;
      call.nextAttempt();
      const next = await work.attempt();
      if (next.facts.kind === 'other' && bounds.halt && !isSpoiled) {
        // A refused retry never happened, and the real error says more than the refusal.
        work.discard?.();
        call.state = state;
        reason = bounds.halt.reason;
        break;
      }
      outcome = next;
    }
  } catch (thrown) {
    work.discard?.();
    const { halt } = bounds;
    if (!halt || thrown !== halt) {
      call.finish({ ...outcome, facts: { ...outcome.facts, error: thrown } }, 'stopped');
      throw thrown;
    }
    outcome = otherFailure(work.errorFor(halt), outcome.facts.config, kindOfHalt(halt));
    reason = halt.reason;
    interrupted = true;
  }

  call.finish(outcome, reason);
  const isError = outcome.rejected || 'error' in outcome.facts;
  if (reason && isError && !WITHOUT_FALLBACK.includes(reason)) {
    const answer = await askFallback(call, work, call.context(outcome.facts, { reason }));
    if (answer) {
      work.discard?.();
      return work.deliver(answer);
    }
  }
  return interrupted ? work.deliver(outcome) : unwrap(outcome);
}

/** A fallback that is too slow for the deadline leaves the error standing. */
function askFallback({ bounds }: Call, work: Work, context: WithReason<BaseContext>) {
  const cut = () => bounds.canceledBy && { rejected: true, value: work.errorFor(bounds.cut()) };
  return race(work.fallback(context), bounds.timeForFallback, cut, bounds.sources);
}

/** Turns a success that `retryIfResult` refuses into a failure. */
async function judgeResult(call: Call, outcome: Outcome): Promise<void> {
  const { facts } = outcome;
  if (!outcome.hasResult) return;
  const result = facts.response ?? facts.result;
  if (await call.bounds.run(() => call.policy.retryIfResult?.(result, call.context(facts)))) {
    facts.kind = 'result';
    outcome.listed = true;
  }
}
