import type { Call } from './call.js';
import { DURATION, invalid, isDuration } from './check.js';
import { REPAIR, canRepair } from './repair.js';
import type { GiveUpReason } from './types.js';
import type { AttemptDetails, Outcome, Operation } from './operation.js';

/** What follows a failure. A failure that a plugin was to repair is no outage, and gets no fallback. */
export type Decision =
  | { action: 'give-up'; reason: GiveUpReason; skipsFallback?: boolean }
  | { action: 'wait'; delay: number }
  | { action: 'repair'; delay: 0 };

const giveUp = (reason: GiveUpReason) => ({ action: 'give-up', reason }) as const;

/** Decides what follows a failure. The order of the steps is public. */
export async function decide(
  call: Call,
  operation: Operation,
  outcome: Outcome,
): Promise<Decision> {
  const { controller, policy } = call;
  const { retryIf, stopIf } = policy;
  const { details, isRetryable } = outcome;

  if (details.kind === 'canceled' || (controller.canceledBy && !isRetryable)) {
    return giveUp('canceled');
  }
  if (controller.aborted) return giveUp(controller.aborted.reason);
  if (controller.canceledBy) throw controller.interrupt();

  for (const plugin of policy.plugins) {
    const repair = canRepair(plugin) && (await plugin[REPAIR](call.context(details), call));
    if (!repair) continue;
    const reason = repair === true ? objectionTo(call, operation, true) : repair;
    return reason ? { ...giveUp(reason), skipsFallback: true } : { action: 'repair', delay: 0 };
  }

  const retryable =
    (retryIf && (await controller.run(() => retryIf(call.context(details))))) ?? isRetryable;
  // A function's permits are still out: only `retryIf` can tell its outage from a "not found".
  call.attemptEnded({ kind: retryable ? 'other' : 'status', transient: retryable });
  const reason = retryable ? objectionTo(call, operation, false) : 'not-retryable';
  if (reason) return giveUp(reason);

  if ((details.retryAfter ?? 0) > policy.maxRetryAfter) return giveUp('retry-after-too-long');
  const delay = details.retryAfter ?? plannedWait(call, details);
  if (delay >= controller.remaining) return giveUp('deadline');
  const stopped = stopIf && (await controller.run(() => stopIf(call.context(details, { delay }))));
  return stopped ? giveUp('stopped') : { action: 'wait', delay };
}

/** Why there can be no other attempt, though the failure is worth one. */
function objectionTo(call: Call, operation: Operation, isRepaired: boolean) {
  let reason: GiveUpReason | undefined;
  if (call.stopSignal?.aborted) reason = 'stopped';
  else if (!isRepaired && nextRetry(call) > call.policy.retries) reason = 'retries-exhausted';
  return operation.reasonNotToRepeat?.(isRepaired, reason) ?? reason;
}

/** The number of the retry to come, from 1. */
const nextRetry = ({ state, repairs }: Call) => state.attempt - repairs;

function plannedWait(call: Call, details: AttemptDetails): number {
  const { wait } = call.policy;
  const step = typeof wait === 'object' ? wait[Math.min(nextRetry(call), wait.length) - 1] : wait;
  const delay = typeof step === 'function' ? step(call.context(details)) : step;
  if (isDuration(delay)) return delay;
  const error = invalid('the result of wait', DURATION[1], delay);
  if (Number.isNaN(delay)) error.message += '. It gets a context, not a count: ({ attempt }) => ms';
  throw Object.assign(error, { cause: details.error });
}

/** Gives the plugins the last word on a wait. */
export function askForVetoes(call: Call, details: AttemptDetails, decision: Decision): Decision {
  if (decision.action !== 'wait') return decision;
  for (const plugin of call.policy.plugins) {
    const reason = plugin.veto?.(call.context(details, { delay: decision.delay }), call);
    if (reason) return giveUp(reason);
  }
  return decision;
}
