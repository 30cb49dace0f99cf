import type { Call } from './call.js';
import { DURATION, invalid, isDuration } from './check.js';
import { REPAIR, canRepair } from './repair.js';
import type { GiveUpReason } from './types.js';
import type { AttemptDetails, Outcome, Operation } from './operation.js';

/** What follows a failure. */
export interface Decision {
  /** Why the call gives up. Without a reason there is another attempt. */
  reason?: GiveUpReason;
  /** The wait before that attempt, in ms. There is none after a repair. */
  delay?: number;
  /** Whether the failure was one for a plugin to repair, and so no outage. */
  isForRepair?: boolean;
}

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
    return { reason: 'canceled' };
  }
  if (controller.aborted) return { reason: controller.aborted.reason };
  if (controller.canceledBy) throw controller.interrupt();

  for (const plugin of policy.plugins) {
    const repair =
      canRepair(plugin) && (await plugin[REPAIR](call.context(details), call, operation));
    if (!repair) continue;
    const reason = repair === true ? objectionTo(call, operation, true) : repair;
    return { reason, isForRepair: true };
  }

  const retryable =
    (retryIf && (await controller.run(() => retryIf(call.context(details))))) ?? isRetryable;
  operation.afterRetryIf?.(retryable);
  const reason = retryable ? objectionTo(call, operation, false) : 'not-retryable';
  if (reason) return { reason };

  if ((details.retryAfter ?? 0) > policy.maxRetryAfter) return { reason: 'retry-after-too-long' };
  const delay = details.retryAfter ?? plannedWait(call, details);
  if (delay >= controller.remaining) return { reason: 'deadline' };
  const stopped = stopIf && (await controller.run(() => stopIf(call.context(details, { delay }))));
  return stopped ? { reason: 'stopped' } : { delay };
}

/** Why there can be no other attempt, though the failure is worth one. */
function objectionTo(
  call: Call,
  operation: Operation,
  isRepaired: boolean,
): GiveUpReason | undefined {
  const objection = operation.reasonNotToRepeat?.(isRepaired);
  if (objection) return objection;
  if (call.stopSignal?.aborted) return 'stopped';
  if (!isRepaired && nextRetry(call) > call.policy.retries) return 'retries-exhausted';
  return operation.canResendBody?.() === false ? 'body-not-replayable' : undefined;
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

/** The first plugin's reason against a retry that `decide` allows. */
export function vetoOf(
  call: Call,
  details: AttemptDetails,
  delay: number,
): GiveUpReason | undefined {
  for (const plugin of call.policy.plugins) {
    const reason = plugin.veto?.(call.context(details, { delay }), call);
    if (reason) return reason;
  }
  return undefined;
}
