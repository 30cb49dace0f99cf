// Keeps an interceptor that stalls from holding a call past its deadline.
import type { Abort } from '../core/call-controller.js';
import type { Call } from '../core/call.js';
import { rethrow } from '../core/values.js';
import { guarded, type Guard } from './interceptors.js';
import type { Interceptor } from './seam.js';

/** One that is cut is stepped over, so that the rest, which may pair up with responses, still run. */
export function requestsWithinDeadline({ controller, policy }: Call, interceptors: Interceptor[]) {
  if (policy.deadline === Infinity) return interceptors;
  return interceptors.map((one) =>
    guarded(
      one,
      (pending, config) => controller.limit(pending, () => config),
      (pending, error) => controller.limit(pending, () => rethrow(error)),
    ),
  );
}

/** One that is cut rejects with the error that `onCut` makes. */
export function responsesWithinDeadline(
  { controller, policy }: Call,
  interceptors: Interceptor[],
  onCut: (aborted: Abort) => unknown,
) {
  if (policy.deadline === Infinity) return interceptors;
  const guard: Guard = (pending) => controller.limit(pending, (aborted) => rethrow(onCut(aborted)));
  return interceptors.map((one) => guarded(one, guard, guard));
}
