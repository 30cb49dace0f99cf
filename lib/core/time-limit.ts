// The time limits of one attempt, which requests and functions share.
import type { Call } from './call.js';
import type { CancelSource } from './cancellation.js';
import { race } from './race.js';

export const hasTimeLimit = ({ policy }: Call): boolean =>
  policy.attemptTimeout < Infinity || policy.deadline < Infinity;

/**
 * Waits for an attempt until `attemptTimeout`, the deadline, or the cancellation of one of
 * `sources`. The last two abort the call. `attemptTimeout` only fails the attempt, with the error
 * that `makeError` makes.
 */
export function withinTimeLimit<T>(
  { policy: { attemptTimeout }, controller }: Call,
  pending: PromiseLike<T>,
  makeError: (message: string, code: string) => unknown,
  sources: readonly CancelSource[] = [],
): Promise<T> {
  const { remaining } = controller;
  const fail = () => {
    if (remaining <= attemptTimeout || controller.canceledBy) throw controller.interrupt();
    throw makeError(`attemptTimeout of ${attemptTimeout}ms exceeded`, 'ETIMEDOUT');
  };
  return race(pending, Math.min(remaining, attemptTimeout), fail, sources);
}
