import type { Call } from './call.js';
import { DURATION, invalid, isDuration } from './check.js';
import type { GiveUpReason } from './types.js';
import type { Facts, Outcome, Work } from './work.js';

/** After a failure: the reason to give up, or the ms to wait. The order of the steps is public. */
export async function decide(
  call: Call,
  work: Work,
  outcome: Outcome,
): Promise<GiveUpReason | number> {
  const { bounds, policy, state } = call;
  const { retryIf, stopIf } = policy;
  const { facts, listed } = outcome;

  if (facts.kind === 'canceled' || (bounds.canceledBy && !listed)) return 'canceled';
  if (bounds.halt) return bounds.halt.reason;
  if (bounds.canceledBy) throw bounds.cut();

  const retryable = (retryIf && (await bounds.run(() => retryIf(call.context(facts))))) ?? listed;
  // A function's errors have no status or code to go by, so only now is it known which count.
  call.attemptEnded(outcome, retryable);
  if (!retryable) return 'not-retryable';

  const objection = work.objection?.();
  if (objection) return objection;
  if (state.attempt > policy.retries) return 'retries-exhausted';
  if (work.canReplay?.() === false) return 'body-not-replayable';

  if ((facts.retryAfter ?? 0) > policy.maxRetryAfter) return 'retry-after-too-long';
  const delay = facts.retryAfter ?? plannedWait(call, facts);
  if (delay >= bounds.remaining) return 'deadline';
  const stopped = stopIf && (await bounds.run(() => stopIf(call.context(facts, { delay }))));
  return stopped ? 'stopped' : delay;
}

function plannedWait(call: Call, facts: Facts): number {
  const { wait } = call.policy;
  const step =
    typeof wait === 'object' ? wait[Math.min(call.state.attempt, wait.length) - 1] : wait;
  const delay = typeof step === 'function' ? step(call.context(facts)) : step;
  if (isDuration(delay)) return delay;
  throw Object.assign(invalid('the result of wait', DURATION[1], delay), { cause: facts.error });
}

/** The first plugin's reason against a retry that `decide` allows. */
export function vetoOf(call: Call, facts: Facts, delay: number): GiveUpReason | undefined {
  for (const plugin of call.policy.plugins) {
    const reason = plugin.veto?.(call.context(facts, { delay }), call);
    if (reason) return reason;
  }
  return undefined;
}
