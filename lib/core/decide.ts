import type { Call } from './call.js';
import { DURATION, invalid, isDuration } from './check.js';
import type { GiveUpReason } from './types.js';
import type { AttemptDetails, Outcome, Operation } from './operation.js';

/** After a failure: the reason to give up, or the ms to wait. The order of the steps is public. */
export async function decide(
  call: Call,
  operation: Operation,
  outcome: Outcome,
): Promise<GiveUpReason | number> {
  const { controller, policy, state } = call;
  const { retryIf, stopIf } = policy;
  const { details, isRetryable } = outcome;

  if (details.kind === 'canceled' || (controller.canceledBy && !isRetryable)) return 'canceled';
  if (controller.aborted) return controller.aborted.reason;
  if (controller.canceledBy) throw controller.interrupt();

  const retryable =
    (retryIf && (await controller.run(() => retryIf(call.context(details))))) ?? isRetryable;
  operation.afterRetryIf?.(retryable);
  if (!retryable) return 'not-retryable';

  const objection = operation.reasonNotToRepeat?.();
  if (objection) return objection;
  if (state.attempt > policy.retries) return 'retries-exhausted';
  if (operation.canResendBody?.() === false) return 'body-not-replayable';

  if ((details.retryAfter ?? 0) > policy.maxRetryAfter) return 'retry-after-too-long';
  const delay = details.retryAfter ?? plannedWait(call, details);
  if (delay >= controller.remaining) return 'deadline';
  const stopped = stopIf && (await controller.run(() => stopIf(call.context(details, { delay }))));
  return stopped ? 'stopped' : delay;
}

function plannedWait(call: Call, details: AttemptDetails): number {
  const { wait } = call.policy;
  const step =
    typeof wait === 'object' ? wait[Math.min(call.state.attempt, wait.length) - 1] : wait;
  const delay = typeof step === 'function' ? step(call.context(details)) : step;
  if (isDuration(delay)) return delay;
  throw Object.assign(invalid('the result of wait', DURATION[1], delay), { cause: details.error });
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
